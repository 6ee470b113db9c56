-- Fit, verify and draw 10⁶ rows of 100 variables, on targets and with families that make it hard.
local bc = require "bitcorr"
local core = require "bitcorr.core"
local dense = require "dense"
local timing = require "timing"

local DIM = 100

--- At 0.98 of the largest multiple of its correlations that `check` proves possible.
---@return Target
local function near_the_edge()
    local target = bc.random { dim = DIM, difficulty = 0.6, seed = 101 }
    return target:scaled(0.98 * target:check().reach_bounds[1])
end

--- The same latent normals, cut at means from 0.001 to 0.05.
---@param target Target
---@return Target
local function with_rare_means(target)
    local means = {}
    for i = 1, DIM do
        means[i] = 0.001 * 50 ^ math.random()
    end
    return bc.target { mean = means, latent = target:latent() }
end

dense.write("rare", with_rare_means(dense.prepare(DIM, 101)):moments())
dense.write("edge", near_the_edge():moments())

local baseline = timing.copula(DIM)
local lines = { { "Target", "Family", "Outcome", "Worst error", "Seconds", "Over NumPy's drawing" } }
for _, case in ipairs {
    { "Three factors", "moments100", "probit" }, { "Three factors", "moments100", "cloglog" },
    { "Three factors", "moments100", "gaussian" }, { "Rare means", "rare", "auto" },
    { "Rare means", "rare", "classes" },
    { "Random, near the edge", "edge", "auto" }, { "Random, near the edge", "edge", "classes" },
} do
    local seconds = timing.seconds(("%s sample --moments %s --family %s --approximate -n 1e6 --format npy "
        .. "-o /dev/null --json --quiet >report 2>/dev/null"):format(timing.quote(arg[1]), case[2], case[3]))
    local report = core.decode_json(core.read_text "report")
    lines[#lines + 1] = { case[1],
        ("`%s`%s"):format(report.family, case[3] == "auto" and ", by `auto`" or ""),
        report.outcome, ("%.2g"):format(report.max_corr_error), timing.figure(seconds),
        timing.figure(seconds / baseline) }
end
print(timing.table(lines))
