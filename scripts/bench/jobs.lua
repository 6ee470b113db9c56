-- Whole commands on the three-factor target, beside NumPy's drawing. Each round has targets of its own.
local dense = require "dense"
local timing = require "timing"

local BITCORR, SEEDS = timing.quote(arg[1]), { 201, 202, 203 }
local DRAW = "sample --moments moments100 -n 1e6 --seed 1 --format npy -o /dev/null"
local JOBS = {
    { "Fit, verify and draw 10⁶ rows of 100, by default", 100, DRAW },
    { "The same to a file", 100, (DRAW:gsub("/dev/null", "output")) },
    { "With `--family classes`", 100, DRAW .. " --family classes" },
    { "The same to a file", 100, DRAW:gsub("/dev/null", "output") .. " --family classes" },
    { "Fit and save 1,000 variables, by default", 1000, "fit --moments moments1000 -o output" },
    { "With `--family logistic`", 1000, "fit --moments moments1000 -o output --family logistic" },
    { "Fit and save 5,000 variables, by default", 5000, "fit --moments moments5000 -o output" },
}
local DEFAULT_OF_1000, SHORT_TURNS = 5, 7

---@param values number[]
---@return number
local function median(values)
    table.sort(values)
    return values[(#values + 1) // 2]
end

---@param job table
---@param baseline number
local function time_once(job, baseline)
    local seconds, memory = timing.cost(1, ("%s %s 2>/dev/null"):format(BITCORR, job[3]))
    os.remove "output"
    for key, value in pairs { seconds = seconds, memory = memory, baseline = baseline } do
        job[key] = job[key] or {}
        table.insert(job[key], value)
    end
end

-- The machine's speed drifts, so the short jobs take turns with their baseline, several times a target.
for round, seed in ipairs(SEEDS) do
    for _, dim in ipairs { 100, 1000, 5000 } do
        dense.prepare(dim, seed)
        collectgarbage()
        for _ = 1, dim == 100 and SHORT_TURNS or 1 do
            local baseline = dim <= 1000 and timing.copula(dim) or JOBS[DEFAULT_OF_1000].seconds[round]
            for _, job in ipairs(JOBS) do
                if job[2] == dim then
                    time_once(job, baseline)
                end
            end
        end
    end
end
os.remove "moments5000"

local lines = { { "Job", "Seconds", "MiB", "Against", "Seconds", "Ratio" } }
for _, job in ipairs(JOBS) do
    local ratio = median(job.seconds) / median(job.baseline)
    lines[#lines + 1] = { job[1], timing.figure(median(job.seconds)), timing.figure(median(job.memory)),
        job[2] > 1000 and "1,000 variables" or "NumPy's 10⁶ rows", timing.figure(median(job.baseline)),
        job[2] == 100 and timing.figure(1 / ratio) .. " times as fast"
            or timing.figure(ratio) .. " times the time" }
end
print(timing.table(lines))
