--- The verdict on a long target with one mean and one correlation.
local core = require "bitcorr.core"
local uniform = require "bitcorr.object.uniform"

--- With S the sum of the fewest variables that are impossible, (S - m)(S - m - 1) is never negative.
---@param asked Uniform
---@param dim integer
---@return table? nil if it is too large to write down
local function certificate(asked, dim)
    local count = 2
    while count <= math.min(dim, core.max_dim) and not uniform.violated_limit(asked, count) do
        count = count + 1
    end
    if count > core.max_dim then
        return nil
    end
    local expected = count * asked.mean
    local below, variables, rows = math.floor(expected), {}, {}
    for i = 1, count do
        variables[i], rows[i] = i, {}
        for j = 1, i do
            rows[i][j] = j < i and 2 or -2 * below
        end
    end
    local variance = expected * (1 - asked.mean) * (1 + (count - 1) * asked.rho)
    return { variables = variables, coefficients = rows, constant = below * (below + 1),
        value = variance + (expected - below) * (expected - below - 1) }
end

--- The neighbours' bound is above the reach. If that is less than 1, the reach is at least that at which no
--- variable's correlations, as shares of their bounds, sum to more than 2/3.
---@param asked Uniform
---@param pair_reach number
---@return number[]
local function chain_bounds(asked, pair_reach)
    if uniform.violated_limit(asked, 2) then
        return { pair_reach * (1 - math.abs(asked.rho)) / 3, pair_reach }
    end
    return { 1.0, math.max(pair_reach, 1.0) }
end

--- Nil where the matrix can tell more.
---@param wanted Target
---@return table?
return function(wanted)
    local asked, dim = wanted._uniform, wanted.dim
    if not asked or dim <= (uniform.violated_limit(asked, dim) and core.max_dim or uniform.LONG) then
        return nil
    end
    local found = { verdict = "feasible", reason = ("the %s family has these moments."):format(asked.family) }
    local limit = asked.rho < 0 and core.least_rho(asked.family, dim, asked.mean) or 1
    local reach = math.abs(limit / asked.rho)
    found.reach = asked.family == "exchangeable" and reach or nil
    found.reach_bounds = found.reach and { reach, reach } or chain_bounds(asked, reach)
    if uniform.violated_limit(asked, dim) then
        found.verdict, found.reason = "infeasible", uniform.why_impossible(asked, dim) .. "."
        found.certificate = certificate(asked, dim)
    end
    return found
end
