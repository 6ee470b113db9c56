--- A column of any numbers, beside the 0/1 data of a file.
local cell = require "bitcorr.read.cell"
local check = require "bitcorr.util.checks"
local layout = require "bitcorr.read.layout"
local names = require "bitcorr.util.names"
local text = require "bitcorr.util.text"

--- Its values, with false for a missing one.
---@param file Source
---@param found Layout
---@param field integer
---@param missing? table<string|number, boolean> the user's own codes for that, as `coding.lua` keeps them
---@return (number|false)[]
return function(file, found, field, missing)
    local lists = layout.columns(file, found, { field })
    local values = lists[field]
    for row, written in ipairs(values) do
        local number = cell.number(written)
        local key = number or names.normal(written):lower()
        if missing and missing[key] or cell.MISSING[key] or written:find "^%.%l$" then
            values[row] = false
        elseif number and math.abs(number) < math.huge then
            values[row] = number
        else
            check.fail("%s: %s is not a number; correct it, or name it with --missing",
                layout.place(file, found, lists[0][row], field), text.quote(written))
        end
    end
    return values
end
