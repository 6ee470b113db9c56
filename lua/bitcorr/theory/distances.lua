--- How far apart two distributions are. Each is a model or a sample.
local check = require "bitcorr.util.checks"
local class = require "bitcorr.util.class"
local moments = require "bitcorr.object.moments"
local names = require "bitcorr.util.names"
local tables = require "bitcorr.object.tables"
local target = require "bitcorr.object.target"
local text = require "bitcorr.util.text"

local distances = {}

--- Variables are paired by position, so the same names in another order would mislead.
---@param a {dim: integer, names: string[]}
---@param b {dim: integer, names: string[]}
function distances.check_alike(a, b)
    if a.dim ~= b.dim then
        check.fail("one has %s and the other %d; they need the same", text.plural(a.dim, "variable"), b.dim)
    end
    for i, position in ipairs(names.match(a.names, b.names) or {}) do
        if position ~= i then
            check.fail("%s is variable %d of one and %d of the other; put them in the same order with "
                .. "marginal or columns", a.names[i], i, position)
        end
    end
end

---@param a Model|Sample
---@param b Model|Sample
---@return userdata
---@return userdata
function distances.tables(a, b)
    local first, second = tables.of(a), tables.of(b)
    distances.check_alike(a, b)
    return first, second
end

--- (Σ |a - b|^p)^(1/p)
---@param a Model|Sample
---@param b Model|Sample
---@param p number
---@return number
function distances.lp_distance(a, b, p)
    local first, second = distances.tables(a, b)
    return first:power_distance(second, check.number(1, 20)(p, "p")) ^ (1 / p)
end

--- The largest difference in the probability of any event.
---@param a Model|Sample
---@param b Model|Sample
---@return number
function distances.total_variation(a, b)
    return distances.lp_distance(a, b, 1) / 2
end

--- Σ a log(a / b), in nats.
---@param a Model|Sample
---@param b Model|Sample
---@return number
function distances.kullback_leibler(a, b)
    local first, second = distances.tables(a, b)
    return first:kullback_leibler(second)
end

local bounds_meta = { __name = "lp_bounds" }

---@param self table
---@return string
function bounds_meta.__tostring(self)
    return text.table {
        { ("Σ |a - b|^%s"):format(text.number(self.p)), text.number(self.sum) },
        { "bound from all correlations", text.number(self.by_correlations) },
        { "bound from the largest", text.number(self.by_radius) },
    }
end

--- Σ |a - b|^p as `sum`, and its upper bounds from the generalised correlations. The means are equal.
---@param a Model|Sample
---@param b Model|Sample
---@param p number
---@return {sum: number, by_correlations: number, by_radius: number, radius: number, same_pairs: boolean}
function distances.lp_bounds(a, b, p)
    local first, second = distances.tables(a, b)
    local bounds = first:power_distance_bounds(second, check.number(1, 2)(p, "p, for the bounds to hold,"))
    bounds.p, bounds.sum = p, first:power_distance(second, p)
    return setmetatable(bounds, bounds_meta)
end

local HAS_MOMENTS = { model = true, sample = true, target = true }

--- The figure of merit: 1 for a perfect fit, 0 for independence, nil for an uncorrelated target.
---@param wanted Target
---@param achieved Model|Sample|Target
---@param norm? "spectral"|"frobenius"
---@return number?
function distances.tau(wanted, achieved, norm)
    target.check(wanted, "the first argument of tau")
    if not HAS_MOMENTS[class.of(achieved)] then
        check.fail("tau judges a model, a sample or a target, not %s", text.quote(achieved))
    end
    distances.check_alike(wanted, achieved)
    norm = check.one_of { "spectral", "frobenius" }(norm or "spectral", "the norm")
    return (wanted._moments:merit(moments.raw(achieved), norm))
end

return distances
