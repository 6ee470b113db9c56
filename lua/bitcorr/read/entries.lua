--- A symmetric matrix as a user gives it: in a file or a table, whole or in part.
local arrays = require "bitcorr.object.arrays"
local check = require "bitcorr.util.checks"
local matrix_file = require "bitcorr.read.matrix"
local notes = require "bitcorr.util.notes"
local text = require "bitcorr.util.text"

local matrix = {}

local ASYMMETRY_ALLOWED = 1e-9

---@param given string|number[][]|number[]
---@param what string
---@param expected Expected
---@return MatrixInput
function matrix.from(given, what, expected)
    if type(given) == "string" then
        return matrix_file.read(given, expected)
    elseif type(check.table(given, what)[1]) == "number" then
        return matrix_file.from_flat(given, expected.flat, what) or check.fail("%s is one list of %s, and no "
            .. "triangle has so many; give a number for each pair", what, text.plural(#given, "number"))
    elseif #given == 0 then
        check.fail("%s has no rows of numbers; give a square matrix", what)
    end
    for i, row in ipairs(given) do
        if #check.table(row, ("row %d of %s"):format(i, what)) > #given then
            check.fail("%s, row %d has %s, but the matrix has %s; it must be square", what, i,
                text.plural(#row, "number"), text.plural(#given, "row"))
        end
    end
    return { rows = given, source = what, names = arrays.names(given) }
end

--- The line and the field of an entry that came from a file.
---@param input MatrixInput
---@param i integer
---@param j integer
---@return integer?, integer?
local function origin(input, i, j)
    local row = input.rows[i]
    if input.file then
        return row.lines[j] or row.line, row.fields[j] or j
    end
end

---@param input MatrixInput
---@param i integer
---@param j integer
---@return string
function matrix.place(input, i, j)
    local line, field = origin(input, i, j)
    local pair = input.names and (" (%s, %s)"):format(input.names[i], input.names[j]) or ""
    return line and ("%s, line %d, column %d%s"):format(input.source, line, field, pair)
        or ("%s, row %d, entry %d%s"):format(input.source, i, j, pair)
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

--- As the file has it written.
---@param input MatrixInput
---@param i integer
---@param j integer
---@return integer
local function decimals(input, i, j)
    if not input.written then
        input.written = {}
        for _, record in ipairs(input.file.raw:records({}, true)) do
            input.written[record.line] = record
        end
    end
    local line, field = origin(input, i, j)
    local digits, exponent = input.written[line][field]:match "[.,](%d*)[eE]?([+-]?%d*)"
    return #(digits or "") - (tonumber(exponent) or 0)
end

--- Two copies that differ by one unit in the last of two or more decimals were rounded apart.
---@param input MatrixInput
---@param i integer
---@param j integer
---@return number
local function reconcile(input, i, j)
    local lower, upper = input.rows[i][j], input.rows[j][i]
    local places = input.file and math.max(decimals(input, i, j), decimals(input, j, i)) or 0
    if places < 2 or math.abs(lower - upper) > 1.001 * 10 ^ -places then
        check.fail("%s is %s, but %s is %s; the matrix must be symmetric, so correct one or leave a triangle "
            .. "blank", matrix.place(input, i, j), text.exact(lower), matrix.place(input, j, i),
            text.exact(upper))
    end
    input.rounded = (input.rounded or 0) + 1
    return (lower + upper) / 2
end

--- The entry for a pair, from whichever side has it.
---@param input MatrixInput
---@param i integer
---@param j integer
---@param scale {low: number, high: number, noun: string, independent: number?}
---@return number
function matrix.entry(input, i, j, scale)
    local lower, upper = cell(input, i, j), cell(input, j, i)
    local value = lower or upper
    if lower and upper and math.abs(lower - upper) > ASYMMETRY_ALLOWED
            * math.max(1, math.min(lower, upper)) then
        value = reconcile(input, i, j)
    elseif not value and input.is_pair_list and scale.independent then
        input.unlisted, value = (input.unlisted or 0) + 1, scale.independent
    end
    if not value then
        check.fail("%s is missing; give the whole matrix, or a triangle", matrix.place(input, i, j))
    elseif value < scale.low - 1e-12 or value > scale.high + 1e-12 then
        check.fail("%s is %s; %s lies between %s and %s",
            lower and matrix.place(input, i, j) or matrix.place(input, j, i), text.exact(value),
            scale.noun, text.number(scale.low), text.number(scale.high))
    end
    return value
end

--- Says what was assumed, once all entries have been read.
---@param input MatrixInput
function matrix.note_assumptions(input)
    if input.unlisted then
        notes.note("%s does not list %s, so there the variables are independent (correlation 0)",
            input.source,
            text.plural(input.unlisted, "pair"))
    end
    if input.rounded then
        notes.note("%s has %s whose two copies differ in the last decimal; the average is used", input.source,
            text.plural(input.rounded, "pair"))
    end
end

return matrix
