--- 0/1 data, from a file, a list of rows or a sample.
local check = require "bitcorr.check"
local class = require "bitcorr.class"
local core = require "bitcorr.core"
local names = require "bitcorr.names"
local notes = require "bitcorr.notes"
local sample = require "bitcorr.sample"
local text = require "bitcorr.text"

local data = {}

---@param path string
---@param every_row? boolean a missing value is an error, and not a row to drop
---@param weight_column? string
---@return Sample
---@return number[]? weights
function data.read(path, every_row, weight_column)
    local bits, found = core.read_data(check.path(path, "the path"), weight_column)
    if found.dropped > 0 and (every_row or bits:shape() == 0) then
        check.fail("%s, line %d, column %d: a value is missing%s", path, found.first_dropped_line,
            found.first_dropped_column, every_row and "; fill it in or remove the line"
            or ", and no row is complete; fill the column in or leave it out")
    elseif found.dropped > 0 then
        notes.note("%s: dropped %s with a missing value (the first on line %d), and kept %s", path,
            text.plural(found.dropped, "row"), found.first_dropped_line, text.count(bits:shape()))
    end
    for k, name in ipairs(found.names or {}) do
        found.names[k] = names.from_cell(name)
    end
    return sample.wrap(bits, found.names), found.weights
end

---@param source string|Sample|integer[][]
---@param every_row? boolean
---@return Sample
function data.from(source, every_row)
    if class.of(source) == "sample" then
        return source
    elseif type(source) == "string" then
        return (data.read(source, every_row))
    elseif type(source) == "table" then
        return sample.from_rows(source)
    end
    return check.fail("data must be a file's name, a sample or a list of rows, not %s",
        text.quote(source))
end

local check_weight = check.number(0, 1e100)

---@param source string|Sample|integer[][]
---@param given? string|number[] a list, or the name of a column of the file
---@return Sample
---@return number[]? weights
function data.weighted(source, given)
    local rows
    if type(given) == "string" and type(source) == "string" then
        rows, given = data.read(source, false, given)
    else
        rows = data.from(source)
    end
    if given == nil then
        return rows
    elseif #check.table(given, "weights") ~= rows.rows then
        check.fail("the list has %s for %s; give one for each", text.plural(#given, "weight"),
            text.plural(rows.rows, "row"))
    end
    local weights, total = {}, 0
    for r = 1, rows.rows do
        weights[r] = check_weight(given[r], "each weight")
        total = total + weights[r]
    end
    if total == 0 and rows.rows > 0 then
        check.fail "the weights are all 0; give some rows a weight"
    end
    return rows, weights
end

return data
