-- Rows from saved models on one thread, in nanoseconds a value, beside the baselines.
local bc = require "bitcorr"
local dense = require "dense"
local timing = require "timing"

local BITCORR, VALUES = timing.quote(arg[1]), 1e9

---@param model string its family and dimension
---@param options? {kernel: string?, threads: integer?, format: string?, path: string?, values: number?}
---@return fun(): number
local function drawing(model, options)
    options = options or {}
    local values = options.values or VALUES
    return function()
        local command = "BITCORR_KERNEL=%s %s sample --quiet --seed 1 --model %s -n %d --threads %d "
            .. "--format %s -o %s"
        local seconds = timing.seconds(command:format(options.kernel or bc.kernel(), BITCORR, model,
            values // tonumber(model:match "%d+"), options.threads or 1, options.format or "npy",
            options.path or "/dev/null"))
        os.remove "output"
        return seconds * 1e9 / values
    end
end

--- A virtual machine can take four times as long to fill memory that has lain idle, so a file is timed
--- just after another like it.
---@param job fun(): number
---@return fun(): number
local function second_of_two(job)
    return function()
        job()
        return job()
    end
end

for dim, families in pairs { [100] = { "classes", "logistic", "gaussian" },
    [1000] = { "classes", "logistic" } } do
    local target = dense.prepare(dim, 101)
    for _, family in ipairs(families) do
        bc.fit(target, { family = family }):save(family .. dim)
    end
end

local ns = timing.medians(3, {
    numpy = function() return timing.copula(100) * 10 end,
    wide_numpy = function() return timing.copula(1000) end,
    bytes = second_of_two(function()
        local seconds = timing.seconds "dd if=/dev/zero of=output bs=500000 count=4000 2>/dev/null"
        os.remove "output"
        return seconds
    end),
    classes = drawing "classes100", logistic = drawing "logistic100", gaussian = drawing "gaussian100",
    few = drawing("classes100", { values = 1e8 }),
    file = second_of_two(drawing("classes100", { path = "output" })),
    csv = second_of_two(drawing("classes100", { format = "csv", path = "output", threads = 2 })),
    two = drawing("logistic100", { threads = 2 }), portable = drawing("logistic100", { kernel = "portable" }),
    wide_classes = drawing "classes1000", wide_logistic = drawing "logistic1000",
})

local lines = { { "Rows", "Nanoseconds", "Against", "Nanoseconds", "Times as fast" } }
for _, line in ipairs {
    { "`classes`, 100 variables", "classes", "NumPy", "numpy" }, { "only 10⁶ rows", "few", "NumPy", "numpy" },
    { "to a file", "file", "NumPy", "numpy" },
    { "to a CSV file, on two threads", "csv", "Writing as many zeros", "bytes" },
    { "`logistic`, 100 variables", "logistic", "NumPy", "numpy" },
    { "on two threads", "two", "One thread", "logistic" },
    { "on the portable path", "portable", "NumPy", "numpy" },
    { "`gaussian`, 100 variables", "gaussian", "NumPy", "numpy" },
    { "`classes`, 1,000 variables", "wide_classes", "NumPy", "wide_numpy" },
    { "`logistic`, 1,000 variables", "wide_logistic", "NumPy", "wide_numpy" },
} do
    local ours, theirs = ns[line[2]], ns[line[4]]
    lines[#lines + 1] = { line[1], timing.figure(ours), line[3], timing.figure(theirs),
        timing.figure(theirs / ours) }
end
print(timing.table(lines))
