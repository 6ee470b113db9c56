-- Fit, verify and draw 10⁶ rows of 100 variables by default, on kinds of target that make it hard.
local bc = require "bitcorr"
local core = require "bitcorr.core"
local dense = require "dense"
local timing = require "timing"

local DIM, SEEDS, TURNS = 100, { 101, 102, 103, 104, 105 }, 3

---@param uniform number
---@return number
local function wide_mean(uniform)
    return 0.03 + 0.94 * uniform
end

---@param uniform number
---@return number
local function rare_mean(uniform)
    return 0.001 * 50 ^ uniform
end

---@param factors integer
---@param spread number
---@param longest number
---@param mean fun(uniform: number): number
---@return fun(seed: integer): Target
local function latent(factors, spread, longest, mean)
    return function(seed)
        return dense.target(DIM, seed, { factors = factors, spread = spread, longest = longest, mean = mean })
    end
end

--- At 0.98 of the largest multiple of its correlations that `check` proves possible.
---@param seed integer
---@return Target
local function near_the_edge(seed)
    local target = bc.random { dim = DIM, difficulty = 0.6, seed = seed }
    return target:scaled(0.98 * target:check().reach_bounds[1])
end

local KINDS = {
    { "Six strong factors", latent(6, 0.5, 0.9, wide_mean) },
    { "Six stronger ones", latent(6, 0.5, 0.95, wide_mean) },
    { "Every variable at 0.95", latent(6, 100, 0.95, wide_mean) },
    { "Three factors, rare means", latent(3, 0.35, 0.8, rare_mean) },
    { "Six strong factors, rare means", latent(6, 0.5, 0.9, rare_mean) },
    { "Random, near the edge", near_the_edge },
}

---@param target Target
---@return number ratio of NumPy's time to ours
---@return table report
local function run(target)
    dense.write("hard", target:moments())
    local command = ("%s sample --moments hard --approximate -n 1e6 --format npy -o /dev/null --json --quiet "
        .. ">report 2>/dev/null"):format(timing.quote(arg[1]))
    local baseline = timing.copula(DIM)
    local seconds = timing.medians(TURNS, { function() return timing.seconds(command) end })[1]
    return baseline / seconds, core.decode_json(core.read_text "report")
end

dense.prepare(DIM, SEEDS[1])
local lines = { { "Target", "Met", "By `logistic`", "Worst error", "Least ratio", "Median", "Most" } }
for _, kind in ipairs(KINDS) do
    local ratios, met, logistic, worst = {}, 0, 0, 0
    for k, seed in ipairs(SEEDS) do
        local ratio, report = run(kind[2](seed))
        ratios[k], worst = ratio, math.max(worst, report.max_corr_error)
        met = met + (report.met and 1 or 0)
        logistic = logistic + (report.family == "logistic" and 1 or 0)
    end
    table.sort(ratios)
    lines[#lines + 1] = { kind[1], ("%d of %d"):format(met, #SEEDS), logistic, ("%.2g"):format(worst),
        timing.figure(ratios[1]), timing.figure(ratios[(#SEEDS + 1) // 2]), timing.figure(ratios[#SEEDS]) }
end
print(timing.table(lines))
