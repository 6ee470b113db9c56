--- Saving a matrix.
local arrays = require "bitcorr.object.arrays"
local core = require "bitcorr.core"
local delimited = require "bitcorr.util.delimited"
local names = require "bitcorr.util.names"

--- As CSV or TSV, with names and every digit, which `corr` and `moments` read back.
---@param self Matrix
---@param path string
return function(self, path)
    local headings, format = names.complete(arrays.names(self[1]), #self[#self]), delimited.format(path)
    local labels = arrays.names(self) or not arrays.names(self[1]) and #self == #headings and headings or {}
    local lines = { delimited.line(table.move(headings, 1, #headings, 2, { "" }), format) }
    for i, row in ipairs(self) do
        lines[i + 1] = delimited.line(table.move(row, 1, #row, 2, { labels[i] or tostring(i) }), format)
    end
    core.write_text(path, table.concat(lines))
end
