--- What a binary file says beside its cells: its sheets, its labels and its weight. `src/io/binary.h` lists
--- the kinds of fact.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local text = require "bitcorr.util.text"

local facts = {}

---@class Facts
---@field form? "named"|"bare"|"sheet" nil for a text file
---@field labels table<integer, table<string|number, string>> by column, and then by code
---@field lost_labels table<integer, string> by column, the name of a set of labels that the file lacks
---@field has_declared_missing table<integer, boolean> by column
---@field weight? integer the column
---@field sheets {name: string, state: string}[]
---@field hidden? string the first hidden row
---@field encoding? string

-- SAS names a column's plain format where it would name its labels.
local PLAIN_FORMATS = { BEST = true, F = true, COMMA = true, Z = true, [""] = true, ["$"] = true,
    ["$CHAR"] = true }

---@param packed string from the core
---@return Facts
function facts.parse(packed)
    local found = { labels = {}, lost_labels = {}, has_declared_missing = {}, sheets = {} }
    local set_of, sets = {}, {}
    for kind, subject, key, value in packed:gmatch "(%Z*)%z(%Z*)%z(%Z*)%z(%Z*)%z" do
        if kind == "label" then
            sets[subject] = sets[subject] or {}
            sets[subject][core.number(key) or key] = value
        elseif kind == "labelled" then
            set_of[tonumber(subject)] = key
        elseif kind == "missing" then
            found.has_declared_missing[tonumber(subject)] = true
        elseif kind == "sheet" then
            table.insert(found.sheets, { name = subject, state = key })
        else
            found[kind] = kind == "weight" and tonumber(subject) or subject
        end
    end
    for column, set in pairs(set_of) do
        found.labels[column] = sets[set]
        if not sets[set] and not PLAIN_FORMATS[set:match "^[^%d.]*"] then
            found.lost_labels[column] = set
        end
    end
    return found
end

---@param file Source
---@param wanted? string the sheet that the user named
local function account_for_sheets(file, wanted)
    local read, others = nil, {}
    for _, sheet in ipairs(file.facts.sheets) do
        if sheet.state == "read" then
            read = sheet.name
        else
            others[#others + 1] = text.quote(sheet.name)
        end
    end
    if not read then
        check.fail("%s has no cells in %s; choose a sheet with --sheet", file.name,
            wanted and "its sheet " .. text.quote(wanted) or "any visible sheet")
    elseif others[1] and not wanted then
        file.account:assume("read the sheet %s, and not %s (--sheet chooses)", text.quote(read),
            text.list(others, "or", 4))
    end
end

--- Notes those that bear on any reading of the file.
---@param file Source
---@param sheet? string the one that the user named
function facts.account_for(file, sheet)
    local found = file.facts
    if found.form == "sheet" then
        account_for_sheets(file, sheet)
    end
    if found.hidden then
        file.account:assume("read the hidden rows too, from row %s", found.hidden)
    end
    if found.encoding then
        file.account:assume("took bytes that are not UTF-8 as %s", found.encoding)
    end
end

return facts
