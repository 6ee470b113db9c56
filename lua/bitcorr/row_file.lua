--- Where rows go, and in which format.
local check = require "bitcorr.check"
local delimited = require "bitcorr.delimited"

local row_file = {}

row_file.formats = { "csv", "tsv", "npy" }
row_file.checks = { format = check.one_of(row_file.formats) }

local BY_ENDING = { tsv = "tsv", tab = "tsv", npy = "npy" }

---@param path string
---@param format? string
---@return string
function row_file.format(path, format)
    return format or BY_ENDING[path:lower():match "%.(%w+)$"] or "csv"
end

--- The description that the core's writers take.
---@param path string "-" is standard output
---@param format? string by default, from the path's ending
---@param names string[]
---@return table
function row_file.describe(path, format, names)
    format = row_file.format(check.path(path, "the path"), format)
    local header = format == "npy" and "" or delimited.line(names, format)
    return { path = path, format = format, header = header }
end

return row_file
