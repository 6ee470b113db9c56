--- A symmetric matrix as a user gives it: in a file or a table, whole or as a triangle.
local arrays = require "bitcorr.arrays"
local check = require "bitcorr.check"
local files = require "bitcorr.target.files"
local text = require "bitcorr.text"

local matrix = {}

local ASYMMETRY_ALLOWED = 1e-9

---@param source string|number[][]
---@param what string
---@return MatrixInput
function matrix.from(source, what)
    local input = type(source) == "string" and files.matrix(source)
        or { rows = check.table(source, what), source = what, names = arrays.names(source) }
    if #input.rows == 0 then
        check.fail("%s has no rows of numbers; give a square matrix", input.source)
    end
    for i, row in ipairs(input.rows) do
        check.table(row, ("row %d of %s"):format(i, what))
        local length = rawget(row, "length") or #row
        if length > #input.rows then
            check.fail("%s has %s, but the matrix has %s; it must be square", matrix.place(input, i),
                text.plural(length, "number"), text.plural(#input.rows, "row"))
        end
    end
    return input
end

---@param input MatrixInput
---@param i integer
---@param j? integer
---@return string
function matrix.place(input, i, j)
    local line = rawget(input.rows[i], "line")
    return ("%s, %s%s"):format(input.source, line and "line " .. line or "row " .. i,
        j and ", entry " .. j or "")
end

---@param input MatrixInput
---@param i integer
---@param j integer
---@return number?
local function cell(input, i, j)
    local value = input.rows[i][j]
    if value ~= nil and (type(value) ~= "number" or value ~= value) then
        check.fail("%s: %s is not a number", matrix.place(input, i, j), text.quote(value))
    end
    return value
end

--- The entry for a pair, from whichever side has it. It lies between `low` and `high`.
---@param input MatrixInput
---@param i integer
---@param j integer
---@param range {low: number, high: number, noun: string}
---@return number
function matrix.entry(input, i, j, range)
    local lower, upper = cell(input, i, j), cell(input, j, i)
    if lower and upper and math.abs(lower - upper) > ASYMMETRY_ALLOWED * math.max(1, lower) then
        check.fail("%s is %s, but %s is %s; the matrix must be symmetric", matrix.place(input, i, j),
            text.exact(lower), matrix.place(input, j, i), text.exact(upper))
    end
    local value = lower or upper
    if not value then
        check.fail("%s is missing; give the whole matrix, or a triangle with its diagonal",
            matrix.place(input, i, j))
    elseif value < range.low - 1e-12 or value > range.high + 1e-12 then
        check.fail("%s is %s; %s lies between %s and %s",
            lower and matrix.place(input, i, j) or matrix.place(input, j, i), text.exact(value),
            range.noun, text.number(range.low), text.number(range.high))
    end
    return value
end

return matrix
