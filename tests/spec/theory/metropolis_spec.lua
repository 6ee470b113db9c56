local bc = require "bitcorr"
local h = require "support.helpers"

local function from_table(probabilities)
    return bc.model { family = "table", probabilities = probabilities }
end

-- E[x'_i x_j], by a sum over the whole kernel.
local function lagged_moment(p, q, dim, i, j)
    return h.expectation(p, dim, function(x, from)
        return x[j] * h.expectation(q, dim, function(y, to)
            local chance = math.min(1, p[to] * q[from] / (p[from] * q[to]))
            return chance * y[i] + (1 - chance) * x[i]
        end)
    end)
end

describe("the exact autocovariance", function()
    it("matches the kernel, with a remainder within its bound", function()
        math.randomseed(1)
        for case = 1, 12 do
            local dim = 2 + case % 3
            local p = h.random_probabilities(dim)
            local same_means = bc.fit(bc.target { moments = from_table(p):moments() },
                { family = "product", approximate = true })
            local q = case % 2 == 0 and same_means:prob(h.patterns(dim)) or h.random_probabilities(dim)
            local step, mean = bc.exact_autocovariance(from_table(p), from_table(q)), h.enumerate(p, dim).mean
            for k = 0, dim * dim - 1 do
                local i, j = k // dim + 1, k % dim + 1
                h.near(lagged_moment(p, q, dim, i, j) - mean[i] * mean[j], step.autocovariance[i][j], 1e-13)
                local patterns, remainder = h.patterns(dim), 0
                for from, x in ipairs(patterns) do
                    for to, y in ipairs(patterns) do
                        remainder = remainder - (y[i] - x[i]) * x[j] * math.abs(q[to] * p[from] - q[from] * p[to]) / 2
                    end
                end
                h.near(remainder, step.remainder[i][j], 1e-13)
            end
            assert.is_true(step.remainder:max_abs() <= step.remainder_bound)
            assert.equal(case % 2 == 0, step.mean_term:max_abs() < 1e-14)
        end
    end)
end)

describe("a chain", function()
    local ising = bc.model { family = "ising", coefficients = h.ising_example }
    local means, steps = { 0.468140, 0.616142, 0.601175, 0.503507 }, 200000

    local function log_mass(x)
        return -0.5 * x[1] + x[2] * (0.4 * x[1] + 0.2) + x[3] * (-0.3 * x[1] + 0.5 * x[2] + 0.1)
            + x[4] * (0.6 * x[1] - 0.4 * x[2] + 0.3 * x[3] - 0.2)
    end

    for _, family in ipairs(bc.families) do
        it("has the exact acceptance and autocovariance with a proposal that is " .. family, function()
            local proposal = bc.fit(bc.target { mean = 0.45, dim = 4, corr = 0.1 },
                { family = family, approximate = true })
            local chain = bc.metropolis(ising, { proposal = proposal, steps = steps, seed = 1 })
            local exact, noise = bc.exact_autocovariance(ising, proposal), 4.5 * 0.5 / math.sqrt(chain.min_ess)
            h.near(means, chain.states:mean(), noise)
            h.near(exact.acceptance, chain.acceptance, noise)
            h.near(exact.autocovariance, chain:autocovariance(1), noise)
        end)
    end

    it("is the same for a Lua function as for the model that it equals", function()
        for _, proposal in ipairs { "walk", ising:cox_wermuth() } do
            local options = { proposal = proposal, dim = 4, steps = 20000, seed = 2 }
            local chain = bc.metropolis(log_mass, options)
            assert.same(bc.metropolis(ising, options).states:moments(), chain.states:moments())
            h.near(means, chain.states:mean(), 4.5 * 0.5 / math.sqrt(chain.min_ess))
        end
    end)

    -- Under a flat target each of d coins flips with chance 1/d, so its autocorrelations are
    -- (1 - 2/d)^lag, and the effective size is the steps over d - 1.
    it("has the known effective size as a random walk", function()
        local chain = bc.metropolis(function() return 0 end, { dim = 11, steps = 1e6, seed = 3 })
        h.near(1, chain.acceptance, 0)
        h.near(0.25 * (9 / 11) ^ 3, chain:autocovariance(3)[1][1], 4.5 * 0.25 / math.sqrt(1e5))
        for _, size in ipairs(chain.ess) do
            h.near(1, size / 1e5, 4.5 * math.sqrt(2 * 100 / 1e6))
        end
    end)

    it("mixes faster with the Cox-Wermuth proposal than as a walk, at 60 variables", function()
        math.randomseed(4)
        local large = bc.model { family = "ising", coefficients = h.random_triangle(60, 0.15) }
        local walk = bc.metropolis(large, { steps = 50000, seed = 1 })
        local independent = bc.metropolis(large, { proposal = large:cox_wermuth(), steps = 50000, seed = 1 })
        assert.is_true(independent.min_ess > 10 * walk.min_ess)
    end)

    it("warns when the proposal leaves patterns out", function()
        h.contains(h.capture(bc.metropolis, from_table { 0.5, 0.5 }, { proposal = from_table { 1, 0 }, steps = 10 }),
            "never gives {1}")
    end)

    it("explains a log mass that is no number, or nowhere positive", function()
        h.fails_with("is nan", bc.metropolis, function() return 0 / 0 end, { dim = 2 })
        h.fails_with("give a start", bc.metropolis, function() return -math.huge end, { dim = 2 })
        h.fails_with("give dim", bc.metropolis, log_mass)
    end)
end)
