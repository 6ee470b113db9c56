--- The manual's pages, which are compiled in, cut into sections.
local manual = {}

local FIRST_PAGES = { lua = 1, workbench = 2, possible = 3, theory = 4 }

---@class Section
---@field title string
---@field topic string the title as one types it
---@field body string Markdown
---@field is_page? boolean

---@return string[]
local function page_names()
    local pages = {}
    for module in pairs(package.preload) do
        pages[#pages + 1] = module:match "^bitcorr%.pages%.(.*)"
    end
    table.sort(pages, function(a, b)
        return (FIRST_PAGES[a] or 9) .. a < (FIRST_PAGES[b] or 9) .. b
    end)
    return pages
end

--- Those that have an example: first each section, and then each page as a whole.
---@return Section[]
function manual.sections()
    local sections, pages = {}, {}
    for _, name in ipairs(page_names()) do
        local title, page = require("bitcorr.pages." .. name):match "^# ([^\n]*)\n(.*)"
        for heading, body in page:gsub("\n## ", "\n\0"):gmatch "%z([^\n]*)\n([^%z]*)" do
            local section = { title = heading:gsub("`", ""), body = body }
            section.topic = section.title:lower()
            sections[#sections + 1] = body:find "```[lc]" and section
        end
        pages[#pages + 1] = page:find "```[lc]"
            and { title = title, topic = name, body = page, is_page = true }
    end
    return table.move(pages, 1, #pages, #sections + 1, sections)
end

--- The first section that defines the function; else that of this title; else one that mentions it.
---@param topic string
---@return Section?
function manual.find(topic)
    local name = topic:gsub("^bc%.", ""):gsub("%p", "%%%0") .. "[^%w_]"
    for _, form in ipairs { "\n[| ]*`bc%.", "title", "`bc%.", "\n[| ]*`%a?:", "`%a?:" } do
        for _, section in ipairs(manual.sections()) do
            if form == "title" and section.topic == topic:lower() or section.body:find(form .. name) then
                return section
            end
        end
    end
end

return manual
