--- Saving a matrix.
local arrays = require "bitcorr.object.arrays"
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local delimited = require "bitcorr.util.delimited"

--- As CSV with names and every digit, which `corr` and `moments` read back.
---@param self Matrix
---@param path string
return function(self, path)
    local headings = arrays.names(self[1])
    local lines = { delimited.line(table.move(headings, 1, #headings, 2, { "" })) }
    for i, row in ipairs(self) do
        lines[i + 1] = delimited.line(table.move(row, 1, #row, 2, { arrays.label(self, i) }))
    end
    core.write_text(check.path(path, "the path"), table.concat(lines))
end
