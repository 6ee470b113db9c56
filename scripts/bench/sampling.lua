-- Drawing into memory on one thread, best of three. Arguments: a Python, and the baseline script.
local bc = require "bitcorr"
local core = require "bitcorr.core"
local text = require "bitcorr.text"

local python, baseline_script = ...
local MEAN, CORR, VALUES, REPEATS = 0.3, 0.2, 2e8, 3

---@param dim integer
---@return number
local function baseline_rate(dim)
    local command = ("OPENBLAS_NUM_THREADS=1 %s - %d %g <'%s'"):format(python, dim, MEAN,
        baseline_script:gsub("'", [['\'']]))
    local pipe <close> = assert(io.popen(command))
    return assert(pipe:read "n", "the baseline failed")
end

---@param model Model
---@return number
local function rate(model)
    local rows, best = VALUES // model.dim, math.huge
    for _ = 1, REPEATS do
        local start = core.seconds()
        model:sample(rows, { seed = 1, threads = 1 })
        best = math.min(best, core.seconds() - start)
    end
    return rows / best
end

local lines = { { "variables", "bitcorr rows/s", "NumPy rows/s", "ratio" } }
for _, dim in ipairs { 10, 30, 100, 300 } do
    local ours = rate(bc.fit(bc.target { mean = MEAN, corr = CORR, dim = dim }, { family = "logistic" }))
    local theirs = baseline_rate(dim)
    lines[#lines + 1] = { tostring(dim), ("%.3g"):format(ours), ("%.3g"):format(theirs),
        ("%.1f"):format(ours / theirs) }
end
print(("kernel %s, one thread\n%s"):format(bc.kernel(), text.table(lines)))
