--- From a printed table of numbers to blocks: each a header, and the labelled rows beneath it. A wide
--- matrix is printed as several blocks, and statistics packages add rows and blocks of their own.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local names = require "bitcorr.util.names"
local source = require "bitcorr.read.source"
local text = require "bitcorr.util.text"

local blocks = {}

local BLANK = check.merge(source.MISSING, names.positions { "-", "--", "–", "—", "−" })

---@class Row: (number|false)[] false is a blank
---@field line integer
---@field labels string[]
---@field skip integer fields before its first number

---@class Block: Row[]
---@field columns? string[]

--- A number may have marks of significance, or be a percentage. A p-value in brackets, or given as a
--- bound, counts as a blank.
---@param field string|number
---@return string|number|false
local function read_cell(field)
    if type(field) == "number" then
        return field
    elseif BLANK[field:lower()] or field:find "^[(<][%d.,<]+%)?$" then
        return false
    end
    local percent = core.number(field:match "^(.-) ?%%$" or "")
    return field:lower() == "inf" and math.huge or percent and percent / 100
        or core.number(field:match "^(.-) ?[*†‡]+$" or "") or field
end

--- Without the bars and rules that some programs draw.
---@param record table
---@return table
local function cells_of(record)
    local cells, count = { line = record.line, fields = {} }, 0
    for place, field in ipairs(record) do
        if type(field) == "number" or not (field == "|" or field:find "^[:%-+=_|]+$" and #field > 2) then
            count = count + 1
            cells[count], cells.fields[count] = read_cell(field), place
        end
    end
    while count > 0 and record[cells.fields[count]] == "" do
        cells[count], count = nil, count - 1
    end
    return cells
end

---@param cells table
---@return integer leading the place of the last word before any number
---@return integer numbers
---@return integer? stray the place of the first word after a number
---@return integer words after the first cell
local function survey(cells)
    local leading, numbers, stray, words = 0, 0, nil, 0
    for k, cell in ipairs(cells) do
        numbers = numbers + (type(cell) == "number" and 1 or 0)
        if type(cell) == "string" then
            words = words + (k > 1 and 1 or 0)
            leading, stray = numbers == 0 and k or leading, stray or numbers > 0 and k or nil
        end
    end
    return leading, numbers, stray, words
end

--- Column numbers or years, told from values by the rows that follow.
---@param cells table
---@param rest integer how many lines follow
---@param block? Block the one before
---@return boolean
local function is_numbering(cells, rest, block)
    local first = type(cells[1]) == "number" and 1 or 2
    local count = #cells - first + 1
    if not source.rising(cells, first, #cells) then
        return false
    end
    if block and #block > 0 then
        return block.columns ~= nil and tonumber(block.columns[#block.columns]) == cells[first] - 1
            and #cells < #block[1] + (cells[1] and 0 or 1) and (first == 1 or not cells[1])
    end
    return rest >= count and count > 0 and (count > 1 or cells[1] == false and rest > 1)
        and (cells[1] == false or cells[first] == 0 or rest >= 2)
end

---@param cells table
---@return string[]
local function as_names(cells)
    local list = {}
    for k, cell in ipairs(cells) do
        list[k] = cell and names.from_cell(cell) or ""
    end
    return list
end

---@param file Source
---@param cells table
---@param place integer
local function refuse_word(file, cells, place)
    check.fail("%s, line %d, column %d: %s is not a number; correct it", file.name, cells.line,
        cells.fields[place], text.quote(cells[place]))
end

--- Lines of words are titles, but for the last before the numbers, which is the header.
---@param file Source
---@param records table[]
---@return Block[] whose rows still have their labels among the cells
local function split(file, records)
    local found, block = {}, nil
    for k, record in ipairs(records) do
        local cells = cells_of(record)
        local leading, numbers, stray, words = survey(cells)
        local is_remark = leading > 0 and (cells[leading]:find "[=:]$" or words > numbers + 1 and stray)
        local is_blank_row = leading == 1 and numbers == 0 and #cells > 1 and block and block.columns
        if stray and words + (leading > 0 and 1 or 0) <= numbers and not is_remark
                and (block or leading == 0) then
            refuse_word(file, cells, stray)
        elseif is_blank_row or numbers > 0 and not stray and not is_remark
                and not is_numbering(cells, #records - k, block) then
            block = block or {}
            found[#found + (found[#found] == block and 0 or 1)] = block
            block[#block + 1], cells.leading = cells, leading
        elseif leading + numbers > 0 and not (leading == 1 and numbers == 0 and block and #block == 0
                and #(block.columns or {}) > 1 and names.positions(block.columns)[cells[1]]) then
            block = { columns = as_names(cells), line = cells.line }
        end
    end
    return found
end

--- How many cells at the start of each row are labels. Numbers can be labels too.
---@param block Block
---@return integer
local function label_width(block)
    local most, labelled, widest, counts_up = 0, 0, 0, #block > 1
    for k, cells in ipairs(block) do
        most, labelled = math.max(most, cells.leading), labelled + math.min(cells.leading, 1)
        widest = math.max(widest, #cells)
        counts_up = counts_up and type(cells[1]) == "number" and cells[1] % 1 == 0
            and cells[1] == block[1][1] + k - 1 and #cells > 1
    end
    if most > 0 then
        return (block[1].leading > 0 or 2 * labelled > #block) and most or 0
    end
    local columns = block.columns
    local has_corner = columns and (columns[1] == "" and block[1][1] ~= false or widest == #columns + 1)
    return (has_corner or counts_up and (widest == #block + 1 or widest == 2) and block[1][1] <= 1) and 1 or 0
end

--- A broken first value looks like one more label, but other rows have numbers in its column.
---@param file Source
---@param block Block
---@param width integer
local function check_labels(file, block, width)
    local word, has_number = nil, false
    for _, cells in ipairs(file.separator ~= " " and width > 1 and block or {}) do
        word = word or cells.leading == width and cells or nil
        has_number = has_number or type(cells[width]) == "number"
    end
    if has_number then
        refuse_word(file, word, width)
    end
end

--- With spaces between fields, a label may be several words, and a blank one leaves no trace.
---@param file Source
---@param cells table
---@param width integer
---@return Row
local function as_row(file, cells, width)
    if width == 0 and cells.leading > 0 then
        refuse_word(file, cells, cells.leading)
    end
    local skip = file.separator == " " and (cells.leading > 0 or cells.has_words) and cells.leading or width
    local row = table.move(cells, skip + 1, #cells, 1,
        { line = cells.line, skip = skip, fields = cells.fields })
    row.labels = as_names(table.move(cells, 1, skip, 1, {}))
    row.labels = file.separator == " " and { table.concat(row.labels, " ") } or row.labels
    return row
end

--- The header's names, less those over the labels; nil if it is only a title.
---@param file Source
---@param block Block
---@param width integer
---@return string[]?
local function column_names(file, block, width)
    local header, widest = block.columns, 0
    for _, row in ipairs(block) do
        widest = math.max(widest, #row)
    end
    if not header or #header < widest or #header == 1 and widest > 1 then
        return nil
    end
    local corner = #header > widest and (file.separator == " " and #header - widest or width) or 0
    corner = file.separator == " " and (width == 0 and 0 or math.min(corner, 1)) or corner
    return corner < #header and table.move(header, corner + 1, #header, 1, {}) or nil
end

---@param file Source
---@return Block[]
function blocks.read(file)
    local found = split(file, file.raw:records {})
    if #found == 0 then
        check.fail("%s is empty, or has no numbers; it should hold a table of them", file.name)
    end
    for _, block in ipairs(found) do
        local width, has_words = label_width(block), block[1].leading > 0
        check_labels(file, block, width)
        for k, cells in ipairs(block) do
            cells.has_words = has_words
            block[k] = as_row(file, cells, width)
        end
        block.columns, block.is_labelled = column_names(file, block, width), width > 0
    end
    return found
end

return blocks
