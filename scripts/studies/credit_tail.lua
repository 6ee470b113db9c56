-- The loss on a portfolio of loans, under families with the same means and correlations. They agree
-- on its mean and its spread, which those fix, and differ in its tail, which they do not.
-- Usage: bitcorr credit_tail.lua [--replicates N] [-o FILE] [--jobs N] [--shard K/N]
local bc = require "bitcorr"

local LOANS, DEFAULT_RISK, CORR, YEARS = 20, 0.02, 0.08, 200000
local FAMILIES = { "gaussian", "logistic", "ising", "exchangeable" }

-- Fitted once, before the workers start. Up to 20 variables every fit is exact.
local portfolio, models = bc.target { mean = DEFAULT_RISK, corr = CORR, dim = LOANS }, {}
for _, family in ipairs(FAMILIES) do
    models[family] = bc.fit(portfolio, { family = family })
end

local results = bc.study {
    arguments = arg,
    grid = { family = FAMILIES },
    constants = { loans = LOANS, default_risk = DEFAULT_RISK, corr = CORR, years = YEARS },
    replicates = 20,
    run = function(case)
        local years_with, sum, squares = {}, 0, 0
        for _, loss in ipairs(models[case.family]:sample(YEARS):sums()) do
            years_with[loss], sum, squares = (years_with[loss] or 0) + 1, sum + loss, squares + loss ^ 2
        end
        -- The expected shortfall is the mean loss in the worst thousandth of the years.
        local left, worst = YEARS / 1000, 0
        for loss = LOANS, 0, -1 do
            local taken = math.min(left, years_with[loss] or 0)
            left, worst = left - taken, worst + loss * taken
        end
        local mean = sum / YEARS
        return { mean = mean, sd = math.sqrt(squares / YEARS - mean ^ 2), shortfall = worst / (YEARS / 1000) }
    end,
}

local means, spreads = results:summary "mean", results:summary "sd"
print "family         mean     sd  shortfall    se"
for k, tail in ipairs(results:summary "shortfall") do
    print(("%-12s  %.3f  %.3f  %9.2f  %.2f"):format(tail.family, means[k].mean, spreads[k].mean, tail.mean,
        tail.mean_se or 0))
end
print(("%-12s  %.3f  %.3f"):format("in theory", LOANS * DEFAULT_RISK,
    math.sqrt(LOANS * DEFAULT_RISK * (1 - DEFAULT_RISK) * (1 + (LOANS - 1) * CORR))))
