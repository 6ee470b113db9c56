-- The power of a cluster-randomised trial, by simulation and by the design-effect formula.
-- Usage: bitcorr cluster_trial.lua [--replicates N] [-o FILE] [--jobs N] [--shard K/N]
local bc = require "bitcorr"

local CONTROL, TREATED, CLUSTER_SIZE, Z = 0.3, 0.38, 30, 1.959964

---@param z number
---@return number
local function normal_cdf(z)
    return bc.model { family = "probit", coefficients = { { z } } }:prob { 1 }
end

--- Clustering inflates the variance of each arm's rate by 1 + (size - 1) icc.
---@param case {clusters: integer, icc: number}
---@return number
local function formula_power(case)
    local variance = (CONTROL * (1 - CONTROL) + TREATED * (1 - TREATED)) / (case.clusters * CLUSTER_SIZE)
    return normal_cdf((TREATED - CONTROL) / math.sqrt(variance * (1 + (CLUSTER_SIZE - 1) * case.icc)) - Z)
end

--- One arm's rate of events, and that rate's estimated variance. A row is a cluster.
---@param case {clusters: integer, icc: number}
---@param risk number
---@return number
---@return number
local function simulate_arm(case, risk)
    local cluster = bc.model { family = "exchangeable", dim = CLUSTER_SIZE, probability = risk,
        rho = case.icc }
    local sum, squares = 0, 0
    for _, events in ipairs(cluster:sample(case.clusters):sums()) do
        sum, squares = sum + events / CLUSTER_SIZE, squares + (events / CLUSTER_SIZE) ^ 2
    end
    local rate = sum / case.clusters
    return rate, (squares / case.clusters - rate ^ 2) / (case.clusters - 1)
end

local results = bc.study {
    arguments = arg,
    grid = { clusters = { 20, 40 }, icc = { 0.01, 0.05, 0.1 } }, -- clusters in each arm
    replicates = 5000,
    run = function(case)
        local control, control_variance = simulate_arm(case, CONTROL)
        local treated, treated_variance = simulate_arm(case, TREATED)
        -- A t-test on the clusters' rates, with the first-order expansion of its critical value.
        local critical = Z + (Z ^ 3 + Z) / (8 * (case.clusters - 1))
        local standard_error = math.sqrt(control_variance + treated_variance)
        return { rejects = math.abs(treated - control) > critical * standard_error }
    end,
}

print "clusters   icc  power     se  formula"
for _, group in ipairs(results:summary "rejects") do
    print(("%8d  %.2f  %.3f  %.3f    %.3f"):format(group.clusters, group.icc, group.mean, group.mean_se or 0,
        formula_power(group)))
end
