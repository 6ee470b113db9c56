--- Writing lines of CSV and TSV.
local check = require "bitcorr.util.checks"
local names = require "bitcorr.util.names"
local text = require "bitcorr.util.text"

local delimited = {}

delimited.separators = { csv = ",", tsv = "\t" }

--- A path's ending in lower case, but for .gz.
---@param path string
---@return string?
function delimited.ending(path)
    return path:lower():gsub("%.gz$", ""):match "%.(%w+)$"
end

---@param value string|number
---@return string
function delimited.field(value)
    if type(value) == "number" then
        return text.exact(value)
    elseif value:find "^%w+$" then
        return value
    end
    local guarded = names.guard(value)
    if guarded:find '[,;"\t\r\n#]' or guarded:find "^%s" or guarded:find "%s$" or guarded:find "^%.%." then
        return '"' .. guarded:gsub('"', '""') .. '"'
    end
    return guarded
end

--- Strings stay text in any reader, a spreadsheet included.
---@param values (string|number)[]
---@param format? "csv"|"tsv"
---@param quotes_all? boolean
---@return string
function delimited.line(values, format, quotes_all)
    local fields = {}
    for k, value in ipairs(values) do
        fields[k] = delimited.field(value)
        if quotes_all and not fields[k]:find '^"' then
            fields[k] = '"' .. fields[k] .. '"'
        end
    end
    return table.concat(fields, delimited.separators[format or "csv"]) .. "\n"
end

--- The format for a table of text, by its path's ending.
---@param path string
---@return "csv"|"tsv"
function delimited.format(path)
    local ending = delimited.ending(check.path(path, "the path"))
    if ending == "npy" then
        check.fail("cannot write %s: only rows of 0s and 1s are written as .npy; end the name in .csv", path)
    end
    return (ending == "tsv" or ending == "tab") and "tsv" or "csv"
end

return delimited
