-- A logistic fit beside the source paper's method in NumPy; and the processor time of its experiment.
local bc = require "bitcorr"
local dense = require "dense"
local timing = require "timing"

local MATRICES, FULL_MATRICES = 20, 200

--- The worst error of a correlation, on rows enough to make their own noise small.
---@param model Model
---@param target Target
---@return number
local function worst_error(model, target)
    return ((model:sample(1 << 24, { seed = 1 }):corr() - target:corr()):max_abs())
end

--- Neither side verifies here. Ours gets the smallest cloud that is as accurate as theirs.
---@return string[]
local function fit_of_50()
    local target, rows = dense.prepare(50, 101), {}
    local theirs = timing.baseline("newton.py", "moments50 1000000 rows50")
    for line in io.lines "rows50" do
        rows[#rows + 1] = {}
        for number in line:gmatch "%S+" do
            table.insert(rows[#rows], tonumber(number))
        end
    end
    local allowed = worst_error(bc.model { family = "logistic", coefficients = rows }, target)
    local options = { family = "logistic", patterns = 1024, rows = 1000, threads = 1, approximate = true }
    while worst_error(bc.fit(target, options), target) > allowed do
        options.patterns = 2 * options.patterns
    end
    local ours = timing.medians(5, { function() return bc.fit(target, options).report.seconds end })[1]
    return { ("Fit 50 variables within %.4f, on one thread, unverified"):format(allowed), timing.figure(ours),
        "The paper's method in NumPy, on 10⁶ draws", timing.figure(theirs),
        timing.figure(theirs / ours) .. " times as fast" }
end

---@return string[]
local function experiment()
    timing.seconds(("env time -f '%%U %%S' -o spent %s study --matrices %d -o experiment.csv --quiet "
        .. ">/dev/null"):format(
        timing.quote(arg[1]), MATRICES))
    local file <close> = assert(io.open "spent")
    local user, system = file:read("n", "n")
    local seconds = (user + system) * FULL_MATRICES / MATRICES
    dense.prepare(100, 101)
    local baseline = timing.copula(100)
    return { ("The experiment: %.0f minutes of one core"):format(seconds / 60), timing.figure(seconds),
        "NumPy's 10⁶ rows of 100", timing.figure(baseline),
        timing.figure(seconds / baseline) .. " times the time" }
end

print(timing.table { { "Job", "Seconds", "Against", "Seconds", "Ratio" }, fit_of_50(), experiment() })
