-- The time of `check`, beside that of an exact logistic fit of 20 variables in the same run.
local bc = require "bitcorr"
local core = require "bitcorr.core"
local timing = require "timing"

---@param dim integer
---@return Target
local function hidden_triple(dim)
    local rows = {}
    for i = 1, dim do
        rows[i] = {}
        for j = 1, i do
            rows[i][j] = i == j and 1 or 0.02
        end
    end
    rows[dim // 2][3], rows[dim][3], rows[dim][dim // 2] = -0.4, -0.4, -0.4
    return bc.target { mean = 0.5, corr = rows }
end

local baseline = bc.fit(bc.target { mean = 0.2, dim = 20, corr = 0.3 }).report.seconds
local lines = { { "target", "seconds", "over the fit" } }
for _, case in ipairs {
    { "random, 16 variables", bc.random { dim = 16, difficulty = 0.5, seed = 1 } },
    { "random, 20 variables", bc.random { dim = 20, difficulty = 0.5, seed = 1 } },
    { "20 coins at -0.06", bc.target { mean = 0.5, dim = 20, corr = -0.06 } },
    { "an impossible triple among 1,000", hidden_triple(1000) },
} do
    local start = core.seconds()
    case[2]:check()
    local seconds = core.seconds() - start
    lines[#lines + 1] = { case[1], ("%.2f"):format(seconds), ("%.1f"):format(seconds / baseline) }
end
print(timing.table(lines))
