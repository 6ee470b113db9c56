--- `bitcorr.maximum_entropy`: a distribution from cross-moments of any order.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local names = require "bitcorr.util.names"
local tables = require "bitcorr.object.tables"
local text = require "bitcorr.util.text"
local work = require "bitcorr.util.work"

local check_dim = check.integer(1, core.max_table_dim)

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
return function(options)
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
