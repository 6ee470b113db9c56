--- Whole distributions: a probability for each pattern, the first variable changing fastest.
local check = require "bitcorr.util.checks"
local class = require "bitcorr.util.class"
local core = require "bitcorr.core"
local model = require "bitcorr.object.model"
local names = require "bitcorr.util.names"
local sample = require "bitcorr.object.sample"
local text = require "bitcorr.util.text"
local work = require "bitcorr.util.work"

local tables = {}

local check_dim = check.integer(1, core.max_table_dim)

--- The distribution of a model, or the shares of a sample's patterns.
---@param source Model|Sample
---@return userdata
function tables.of(source)
    local kind = class.of(source)
    if kind ~= "model" and kind ~= "sample" then
        check.fail("this needs a model or a sample, not %s", text.quote(source))
    elseif kind == "sample" and source.rows == 0 then
        check.fail "the sample has no rows, so it has no distribution"
    end
    source._table = source._table or kind == "sample" and core.count_patterns(source._bits)
        or work.run({}, function(run)
            return core.tabulate(source._raw, run)
        end)
    return source._table
end

---@param distribution userdata
---@param variable_names? string[]
---@return Model
function tables.to_model(distribution, variable_names)
    local probabilities = distribution:probabilities()
    return model.new { family = "table", probabilities = probabilities, names = variable_names }
end

--- The pattern with this number, counted from 0.
---@param number integer
---@param dim integer
---@return integer[]
function tables.pattern(number, dim)
    local pattern = {}
    for j = 1, dim do
        pattern[j] = number >> (j - 1) & 1
    end
    return pattern
end

--- Every pattern, in the order of a table.
---@param dim integer
---@return Sample
function tables.patterns(dim)
    dim = check_dim(dim, "the number of variables")
    local bits = core.bits(1 << dim, dim)
    for j = 1, dim do
        local half = 1 << (j - 1)
        for start = half, (1 << dim) - 1, 2 * half do
            for row = start + 1, start + half do
                bits:set(row, j)
            end
        end
    end
    return sample.wrap(bits)
end

---@param given table[]
---@param variable_names string[]
---@return integer[] sets
---@return number[] values
local function read_moments(given, variable_names)
    local sets, values, seen = {}, {}, {}
    for k, entry in ipairs(given) do
        local what = ("the set of moment %d"):format(k)
        local indices = names.indices(variable_names, check.table(entry, "moment " .. k)[1], what)
        sets[k], values[k] = 0, check.number(0, 1)(entry[2], "the value of moment " .. k)
        for _, index in ipairs(indices) do
            sets[k] = sets[k] | 1 << (index - 1)
        end
        if sets[k] == 0 or seen[sets[k]] then
            check.fail("%s is %s; give each set of variables once", what,
                sets[k] == 0 and "empty" or "a repeat")
        end
        seen[sets[k]] = true
    end
    return sets, values
end

local CHECKS = check.declare("maximum_entropy", check.merge(work.checks,
    { dim = check_dim, names = check.table, moments = check.table, tolerance = check.number(1e-13, 1) }))

--- The distribution of greatest entropy with any given cross-moments, each as {variables, value}.
--- It is the limit of iterative proportional fitting.
---@param options {moments: table[], dim: integer?, names: string[]?, tolerance: number?}
---@return Model
function tables.maximum_entropy(options)
    options = check.options(options, CHECKS, "maximum_entropy")
    local dim = check_dim(options.dim or options.names and #options.names, "dim")
    local variable_names, tolerance = names.complete(options.names, dim), options.tolerance or 1e-9
    local sets, values = read_moments(check.table(options.moments, "moments"), variable_names)
    local distribution, residual = work.run(options, function(run)
        return core.maximum_entropy(dim, sets, values, tolerance, run)
    end)
    if not distribution then
        check.fail "no distribution has these cross-moments; frechet_bounds gives a range for each"
    elseif residual > tolerance then
        check.fail("the closest distribution found misses a cross-moment by %s; a larger tolerance "
            .. "accepts it", text.number(residual, 3))
    end
    return tables.to_model(distribution, variable_names)
end

return tables
