-- Bayesian variable selection by adaptive Metropolis-Hastings. The predictors come in nearly equal
-- pairs, so the posterior wants one of each pair: a logistic proposal can learn that, a product
-- proposal cannot, and a walk must pass through poor models to swap them.
-- Usage: bitcorr variable_selection.lua [--replicates N] [-o FILE] [--jobs N] [--shard K/N]
local bc = require "bitcorr"

local PREDICTORS, OBSERVATIONS, ROUNDS, ROUND_STEPS, STEPS = 10, 100, 4, 5000, 20000
local RESPONSE = PREDICTORS + 1

---@return number
local function normal()
    return math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
end

--- The cross-products of simulated data, with the response last. It depends on every odd predictor.
---@return number[][]
local function simulate_products()
    local products = {}
    for _ = 1, OBSERVATIONS do
        local row = { [RESPONSE] = normal() }
        for j = 1, PREDICTORS, 2 do
            row[j] = normal()
            row[j + 1], row[RESPONSE] = row[j] + 0.1 * normal(), row[RESPONSE] + 0.6 * row[j]
        end
        for i = 1, RESPONSE do
            products[i] = products[i] or {}
            for j = 1, RESPONSE do
                products[i][j] = (products[i][j] or 0) + row[i] * row[j]
            end
        end
    end
    return products
end

--- Under Zellner's g-prior with g = n, up to a constant. Sweeping out the chosen predictors leaves the
--- residual sum of squares.
---@param products number[][]
---@param chosen integer[] 0 or 1 for each predictor
---@return number
local function log_posterior(products, chosen)
    local left, size = {}, 0
    for i, row in ipairs(products) do
        left[i] = { table.unpack(row) }
    end
    for k = 1, PREDICTORS do
        size = size + chosen[k]
        for i = k + 1, RESPONSE * chosen[k] do
            for j = k + 1, RESPONSE do
                left[i][j] = left[i][j] - left[i][k] * left[k][j] / left[k][k]
            end
        end
    end
    local unexplained = left[RESPONSE][RESPONSE] / products[RESPONSE][RESPONSE]
    return -(size * math.log(1 + OBSERVATIONS) + OBSERVATIONS * math.log(1 + OBSERVATIONS * unexplained)) / 2
end

--- With so few predictors the posterior can be listed, which gives the truth to check against.
---@param products number[][]
---@return Model
local function enumerate_posterior(products)
    local masses, total, scale = {}, 0, log_posterior(products, { 1, 0, 1, 0, 1, 0, 1, 0, 1, 0 })
    for k, chosen in ipairs(bc.patterns(PREDICTORS)) do
        masses[k] = math.exp(log_posterior(products, chosen) - scale)
        total = total + masses[k]
    end
    for k, mass in ipairs(masses) do
        masses[k] = mass / total
    end
    return bc.model { family = "table", probabilities = masses }
end

--- Fits the proposal to a round of the chain, again and again, from a walk. Its moments are blended with
--- those of fair coins, so that it never rules a model out.
---@param posterior Model
---@param family string
---@return Model
local function adapt(posterior, family)
    local proposal = "walk"
    for _ = 1, ROUNDS do
        local chain = bc.metropolis(posterior, { proposal = proposal, steps = ROUND_STEPS, warn = false })
        local moments = chain.states:moments()
        for i, row in ipairs(moments) do
            for j, moment in ipairs(row) do
                row[j] = 0.98 * moment + 0.02 * (i == j and 0.5 or 0.25)
            end
        end
        proposal = bc.fit(bc.target { moments = moments }, { family = family, approximate = true })
    end
    return proposal
end

local results = bc.study {
    arguments = arg,
    within = { proposal = { "logistic", "product", "walk" } }, -- all on the same data
    replicates = 50,
    run = function()
        local posterior, rows = enumerate_posterior(simulate_products()), {}
        for _, name in ipairs { "logistic", "product", "walk" } do
            -- The proposal is fixed from here on, so the chain is an exact one.
            local proposal = name == "walk" and name or adapt(posterior, name)
            -- Poor proposals are part of the comparison, and their effective sizes say so.
            local chain = bc.metropolis(posterior, { proposal = proposal, steps = STEPS, warn = false })
            local worst = 0
            for j = 1, PREDICTORS do
                worst = math.max(worst, math.abs(chain.states:mean(j) - posterior:mean(j)))
            end
            rows[name] = { acceptance = chain.acceptance, ess = chain.min_ess, worst_error = worst }
        end
        return rows
    end,
}

local sizes, errors = results:summary "ess", results:summary "worst_error"
print "proposal  acceptance  effective size  worst error of an inclusion probability (medians)"
for k, group in ipairs(results:summary "acceptance") do
    print(("%-8s  %10.2f  %14.0f  %11.4f"):format(group.proposal, group.median, sizes[k].median,
        errors[k].median))
end
