--- Writing lines of CSV and TSV.
local names = require "bitcorr.util.names"
local text = require "bitcorr.util.text"

local delimited = {}

delimited.separators = { csv = ",", tsv = "\t" }

---@param value string|number
---@return string
function delimited.field(value)
    if type(value) == "number" then
        return text.exact(value)
    elseif value:find "^%w+$" then
        return value
    end
    local guarded = names.guard(value)
    if guarded:find '[,;"\t\r\n#]' or guarded:find "^%s" or guarded:find "%s$" then
        return '"' .. guarded:gsub('"', '""') .. '"'
    end
    return guarded
end

--- Strings stay text in any reader, a spreadsheet included.
---@param values (string|number)[]
---@param format? "csv"|"tsv"
---@return string
function delimited.line(values, format)
    local fields = {}
    for k, value in ipairs(values) do
        fields[k] = delimited.field(value)
    end
    return table.concat(fields, delimited.separators[format or "csv"]) .. "\n"
end

return delimited
