local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local target = require "bitcorr.object.target"
local work = require "bitcorr.util.work"

local CHECKS = check.declare("random", check.merge(work.checks, {
    dim = check.integer(1, core.max_dim),
    difficulty = check.number(0, 1),
    seed = check.seed,
    permutations = check.integer(0, 1 << 40),
    sweeps = check.integer(1, 1 << 40),
}))

--- A random target. Its pairs are in range and its covariance is positive definite, which does not
--- make it possible.
---@param options {dim: integer, difficulty: number, seed: integer?, permutations: integer?, sweeps: integer?}
---@return Target
return function(options)
    options = check.options(options, CHECKS, "random")
    local dim = CHECKS.dim(options.dim, "dim")
    CHECKS.difficulty(options.difficulty, "difficulty")
    local seed = options.seed or work.fresh_seed()
    local drawn = work.run(check.merge({ permutations = 10 * dim, sweeps = 500 }, options), function(run)
        return target.wrap(core.random_moments(dim, seed, run))
    end)
    drawn.seed = seed
    return drawn
end
