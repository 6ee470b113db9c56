-- Writes workbooks, as zip archives with no compression.
local workbook = {}

local CRC_OF_BYTE = {}
for byte = 0, 255 do
    local crc = byte
    for _ = 1, 8 do
        crc = crc >> 1 ~ (crc & 1) * 0xEDB88320
    end
    CRC_OF_BYTE[byte] = crc
end

local function crc32(content)
    local crc = 0xFFFFFFFF
    for k = 1, #content do
        crc = crc >> 8 ~ CRC_OF_BYTE[(crc ~ content:byte(k)) & 255]
    end
    return crc ~ 0xFFFFFFFF
end

-- Each part is its name and its content, and may claim another `size`.
function workbook.zip(parts)
    local body, directory = "", ""
    for _, part in ipairs(parts) do
        local name, content = part[1], part[2]
        local entry = string.pack("<I2I2I2I2I2I4I4I4I2I2", 20, 0, 0, 0, 33, crc32(content), #content,
            part.size or #content, #name, 0)
        directory = directory .. "PK\1\2\20\0" .. entry .. string.pack("<I2I2I2I4I4", 0, 0, 0, 0, #body) .. name
        body = body .. "PK\3\4" .. entry .. name .. content
    end
    return body .. directory .. string.pack("<c4I2I2I2I2I4I4I2", "PK\5\6", 0, 0, #parts, #parts, #directory, #body, 0)
end

local function link(id, kind, target)
    return ('<Relationship Id="%s" Type="x/%s" Target="%s"/>'):format(id, kind, target)
end

-- Each sheet has a `name`, the XML of its `rows`, and perhaps a `state`. The book may have the XML of its
-- `strings`, `styles` and `properties`.
function workbook.new(book)
    local parts = { { "xl/sharedStrings.xml", "<sst>" .. (book.strings or "") .. "</sst>" },
        { "xl/styles.xml", "<styleSheet>" .. (book.styles or "") .. "</styleSheet>" } }
    local sheets, links = "", link("s", "sharedStrings", "sharedStrings.xml") .. link("t", "styles", "/xl/styles.xml")
    for k, sheet in ipairs(book) do
        sheets = sheets .. ('<sheet name="%s" state="%s" r:id="r%d"/>'):format(sheet.name or "Sheet" .. k,
            sheet.state or "visible", k)
        links = links .. link("r" .. k, "worksheet", k .. ".xml")
        parts[#parts + 1] = { "xl/" .. k .. ".xml", size = sheet.size,
            (sheet.prologue or "") .. "<worksheet><sheetData>" .. sheet.rows .. "</sheetData></worksheet>" }
    end
    parts[#parts + 1] = { "xl/workbook.xml",
        "<workbook>" .. (book.properties or "") .. "<sheets>" .. sheets .. "</sheets></workbook>" }
    parts[#parts + 1] = { "xl/_rels/workbook.xml.rels", "<Relationships>" .. links .. "</Relationships>" }
    return workbook.zip(parts)
end

-- The XML of rows of numbers, and of strings that stand in their cells.
function workbook.rows(rows)
    local xml = ""
    for _, row in ipairs(rows) do
        xml = xml .. "<row>"
        for _, value in ipairs(row) do
            xml = xml .. (type(value) == "number" and "<c><v>%s</v></c>" or '<c t="inlineStr"><is><t>%s</t></is></c>')
                :format(value)
        end
        xml = xml .. "</row>"
    end
    return xml
end

return workbook
