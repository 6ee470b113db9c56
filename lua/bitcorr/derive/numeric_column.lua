--- A new column beside columns of any numbers: a logistic regression on the data's own rows.
---
--- A column's correlation is over the rows that have it. So a missing value counts as the column's mean, and
--- the new column is also made to have its own mean among those rows.
local arrays = require "bitcorr.object.arrays"
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local notes = require "bitcorr.util.notes"
local report = require "bitcorr.object.report"
local sample = require "bitcorr.object.sample"
local text = require "bitcorr.util.text"
local work = require "bitcorr.util.work"

local HALVINGS = 10

---@class Predictor
---@field name string
---@field values (number|false)[] false where it is missing

---@class Standard a column in units of its sd, with 0 where it is missing
---@field name string
---@field values number[]
---@field centre number
---@field sd number
---@field share number of the rows that have it

--- Scaled first, so that no square overflows.
---@param column Predictor
---@return Standard
local function standardised(column)
    local count, size, sum, squares, values = 0, 0, 0, 0, {}
    for _, value in ipairs(column.values) do
        count, size = count + (value and 1 or 0), math.max(size, math.abs(value or 0))
    end
    for _, value in ipairs(column.values) do
        sum = sum + (value or 0) / size
    end
    for row, value in ipairs(column.values) do
        values[row] = value and value / size - sum / count or 0
        squares = squares + values[row] ^ 2
    end
    local sd = math.sqrt(squares / count)
    if sd ~= sd or sd < 1e-14 then
        check.fail("%s does not vary, so nothing has a correlation with it; leave it out", column.name)
    end
    for row, value in ipairs(values) do
        values[row] = value / sd
    end
    return { name = column.name, values = values, centre = size * sum / count, sd = size * sd,
        share = count / #values }
end

--- The ends come from giving the ones to the rows with the least values, or with the greatest.
---@param column Predictor
---@param standard Standard
---@param mean number
---@return number, number
local function range_of(column, standard, mean)
    local sorted, ends = {}, { 0, 0 }
    for row, value in ipairs(column.values) do
        sorted[#sorted + 1] = value and standard.values[row] or nil
    end
    table.sort(sorted)
    for k = 1, math.ceil(mean * #sorted) do
        local weight = math.min(1, mean * #sorted - k + 1) / #sorted / math.sqrt(mean * (1 - mean))
        ends[1], ends[2] = ends[1] + weight * sorted[k], ends[2] + weight * sorted[#sorted + 1 - k]
    end
    return ends[1], ends[2]
end

---@class Problem
---@field columns Predictor[]
---@field standards Standard[]
---@field mean number
---@field seed integer
---@field options table
---@field lists number[][] the standards' values, and then a list for each that has gaps

---@param problem Problem
local function add_gaps(problem)
    for k, standard in ipairs(problem.standards) do
        problem.lists[k] = standard.values
    end
    for k, standard in ipairs(problem.standards) do
        if standard.share < 1 then
            local present = {}
            for row, value in ipairs(problem.columns[k].values) do
                present[row] = ((value and 1 or 0) - standard.share) / standard.share
            end
            table.insert(problem.lists, present)
            notes.note("%s is missing in %s; its correlation holds among the others, and every row gets "
                .. "a value",
                standard.name, text.plural(math.floor((1 - standard.share) * #present + 0.5), "row"))
        end
    end
end

---@class Attempt
---@field bits userdata
---@field coefficients number[]
---@field corrs number[] attained
---@field mean_error number in sd: of the whole column, or of the rows that have some other

---@param problem Problem
---@param corrs number[]
---@return Attempt
---@return boolean has_them
local function attempt(problem, corrs)
    local goal, sd = {}, math.sqrt(problem.mean * (1 - problem.mean))
    for k = 1, #problem.lists do
        goal[k] = corrs[k] and corrs[k] * sd * problem.standards[k].share or 0
    end
    goal[#goal + 1] = problem.mean
    local bits, coefficients, attained = work.run(problem.options, function(run)
        return core.numeric_column(problem.lists, goal, problem.seed, run)
    end)
    local found, worst = { bits = bits, coefficients = coefficients, corrs = {}, mean_error = 0.0 }, 0
    for k, value in ipairs(attained) do
        local error = math.abs(value - goal[k]) / sd
        found.corrs[k] = corrs[k] and value / sd / problem.standards[k].share
        found.mean_error, worst = math.max(found.mean_error, corrs[k] and 0 or error), math.max(worst, error)
    end
    return found, worst <= 1e-8
end

---@param multiple number of the correlations, the largest that can be had
---@return string
local function why_not_together(multiple)
    return "no column has these correlations together with these data; each is in its own range, "
        .. (multiple > 0 and ("and together they can be had up to %s times their size"):format(
            text.rounded(multiple, math.floor))
        or "but the columns are collinear, or nearly, so that some of the correlations settle the others; "
            .. "leave one out")
end

--- For correlations that no column has: each is cut to its own range, and then all are weakened alike.
---@param problem Problem
---@param corrs number[]
---@return Attempt
---@return string why
---@return boolean is_out_of_range
local function closest(problem, corrs)
    local kept, why = {}, nil
    for k, corr in ipairs(corrs) do
        local low, high = range_of(problem.columns[k], problem.standards[k], problem.mean)
        kept[k] = math.max(low, math.min(high, corr))
        why = why or kept[k] ~= corr
            and ("with the values of %s, a column of mean %s can only have a correlation "
            .. "from %s to %s, not %s"):format(problem.columns[k].name, text.number(problem.mean),
            text.rounded(low, math.ceil), text.rounded(high, math.floor), text.number(corr))
    end
    local best, has_them = attempt(problem, kept)
    local low, high = has_them and 1 or 0, 1
    for halving = 0, has_them and -1 or HALVINGS do
        local middle = halving == 0 and 0 or (low + high) / 2
        local found, is_met = attempt(problem, arrays.vector(kept) * middle)
        best, low, high = is_met and found or best, is_met and middle or low, is_met and high or middle
    end
    return best, why or why_not_together(low), why
end

--- In the columns' own units.
---@param problem Problem
---@param fitted number[]
---@return Vector
local function coefficients_of(problem, fitted)
    local values, labels, intercept, next_gap = {}, {}, fitted[#fitted], #problem.standards + 1
    for _, standard in ipairs(problem.standards) do
        labels[#labels + 1], values[#values + 1] = standard.name, fitted[#values + 1] / standard.sd
        intercept = intercept - values[#values] * standard.centre
    end
    for k, standard in ipairs(problem.standards) do
        if standard.share < 1 then
            labels[next_gap] = standard.name .. " missing"
            values[next_gap] = values[k] * standard.centre - fitted[next_gap] / standard.share
            intercept, next_gap = intercept + fitted[next_gap] * (1 / standard.share - 1), next_gap + 1
        end
    end
    labels[#labels + 1], values[#values + 1] = "intercept", intercept
    return arrays.vector(values, labels)
end

---@param columns Predictor[]
---@param corrs number[]
---@param name string
---@param options {mean: number, seed: integer, tolerance: number?}
---@return Sample
---@return table report
return function(columns, corrs, name, options)
    if options.mean % 1 == 0 then
        check.fail("a column of mean %d is constant, and has no correlations; give a mean between 0 and 1",
            options.mean)
    end
    local problem, start = { columns = columns, standards = {}, lists = {}, mean = options.mean,
        seed = options.seed, options = options }, core.seconds()
    for k, column in ipairs(columns) do
        problem.standards[k] = standardised(column)
    end
    add_gaps(problem)
    local found, has_them = attempt(problem, corrs)
    local why, out_of_range
    if not has_them then
        found, why, out_of_range = closest(problem, corrs)
    end
    local errors, tolerance = arrays.map(arrays.vector(found.corrs) - corrs, math.abs),
        options.tolerance or core.exact_tolerance
    local worst, _, at = arrays.max_abs { errors }
    return sample.wrap(found.bits, { name }, options.seed), report.of_column({ tolerance = tolerance,
        max_corr_error = worst, max_mean_error = found.mean_error, seconds = core.seconds() - start,
        impossible = worst > tolerance and out_of_range or nil,
            coefficients = coefficients_of(problem, found.coefficients) }, function()
        return ("target missed by %s at (%s, %s): %s"):format(text.number(worst, 3), columns[at].name, name,
            why)
    end)
end
