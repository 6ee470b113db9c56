--- Saving a matrix.
local arrays = require "bitcorr.object.arrays"
local core = require "bitcorr.core"
local delimited = require "bitcorr.util.delimited"

--- As CSV or TSV, with names and every digit, which `corr` and `moments` read back.
---@param self Matrix
---@param path string
return function(self, path)
    local headings, format = arrays.names(self[1]), delimited.format(path)
    local lines = { delimited.line(table.move(headings, 1, #headings, 2, { "" }), format) }
    for i, row in ipairs(self) do
        lines[i + 1] = delimited.line(table.move(row, 1, #row, 2, { arrays.label(self, i) }), format)
    end
    core.write_text(path, table.concat(lines))
end
