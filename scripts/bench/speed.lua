-- bitcorr beside its baselines, on dense targets. It runs in a scratch folder.
local bc = require "bitcorr"
local dense = require "dense"
local text = require "bitcorr.util.text"
local timing = require "timing"

local program, bench, python = ...
local BITCORR = timing.quote(program)
local DRAW = BITCORR .. " sample --quiet --seed 1 -o /dev/null "

---@param work string
---@param ours number
---@param unit string
---@param theirs? number
---@param baseline? string
local function report(work, ours, unit, theirs, baseline)
    io.write(("%-47s %8s %-4s"):format(work, text.number(ours, 3), unit), not theirs and "\n"
        or (" %8s %7s  %s\n"):format(text.number(theirs, 3), text.number(theirs / ours, 3), baseline))
    io.flush()
end

---@param path string
---@param rows number[][]
local function write_numbers(path, rows)
    local file <close> = assert(io.open(path, "w"))
    for _, row in ipairs(rows) do
        file:write(type(row) == "table" and table.concat(row, ",") or row, "\n")
    end
end

--- Gives the target, and leaves its files for the commands.
---@param dim integer
---@return Target
local function prepare(dim)
    local target = dense(dim)
    for _, part in ipairs { "mean", "corr", "latent", "moments" } do
        write_numbers(part .. dim, target[part](target))
    end
    return target
end

--- One thread of an interpreter, which prints its own time.
---@param interpreter string
---@param script string
---@param arguments string
---@return number
local function baseline(interpreter, script, arguments)
    return timing.printed(("OPENBLAS_NUM_THREADS=1 %s %s %s"):format(interpreter,
        timing.quote(bench .. "/" .. script), arguments))
end

--- A job that gives nanoseconds a value.
---@param dim integer
---@param rows integer
---@param script string
---@return fun(): number
local function copula(dim, rows, script)
    return function()
        return baseline(script:find "R$" and "Rscript" or python, script,
            ("mean%d latent%d %d"):format(dim, dim, rows)) * 1e9 / (dim * rows)
    end
end

--- The same for a whole bitcorr process, with the loading of its model.
---@param dim integer
---@param rows integer
---@param family string
---@param options? {kernel: string?, threads: integer?, format: string?}
---@return fun(): number
local function drawing(dim, rows, family, options)
    options = options or {}
    return function()
        local command = ("BITCORR_KERNEL=%s %s --model %s%d.json -n %d --threads %d --format %s"):format(
            options.kernel or bc.kernel(), DRAW, family, dim, rows, options.threads or 1,
            options.format or "npy")
        return timing.seconds(command) * 1e9 / (dim * rows)
    end
end

---@param arguments string
---@return number seconds
---@return number mebibytes
local function with_memory(arguments)
    local seconds = timing.seconds(("env time -o memory -f %%M %s >/dev/null"):format(arguments))
    return seconds, timing.printed "cat memory" / 1024
end

local function rows_of_100()
    local target, rows = prepare(100), 20000000
    bc.fit(target, { family = "logistic" }):save "logistic100.json"
    bc.fit(target, { family = "gaussian" }):save "gaussian100.json"
    bc.model { family = "product", means = target:mean() }:save "product100.json"
    local ns = timing.medians(5, {
        numpy = copula(100, 1000000, "copula.py"), r = copula(100, 100000, "copula.R"),
        logistic = drawing(100, rows, "logistic"), gaussian = drawing(100, rows // 2, "gaussian"),
        floor = drawing(100, rows, "product"), two = drawing(100, rows, "logistic", { threads = 2 }),
        csv = drawing(100, rows, "logistic", { format = "csv" }),
        avx2 = bc.kernel() == "avx512" and drawing(100, rows // 2, "logistic", { kernel = "avx2" }) or nil,
        portable = drawing(100, rows // 10, "logistic", { kernel = "portable" }),
        job = function()
            return timing.seconds(DRAW .. "--mean mean100 --corr corr100 -n 1000000 --format npy")
        end,
    })
    report("logistic rows, d = 100, " .. bc.kernel(), ns.logistic, "ns", ns.numpy, "NumPy")
    report("  the same", ns.logistic, "ns", ns.r, "R with mvtnorm")
    report("  the same", ns.logistic, "ns", ns.floor, "the floor: independent bits")
    if ns.avx2 then
        report("  with avx2", ns.avx2, "ns", ns.numpy, "NumPy")
    end
    report("  portable", ns.portable, "ns", ns.numpy, "NumPy")
    report("  two threads", ns.two, "ns", ns.logistic, "one thread")
    report("  as CSV", ns.csv, "ns", ns.logistic, "npy")
    report("Gaussian copula rows, d = 100", ns.gaussian, "ns", ns.numpy, "NumPy")
    report("fit, verify and draw 1e6 rows, d = 100", ns.job, "s", ns.numpy / 10, "NumPy's drawing")
end

local function rows_and_fit_of_1000()
    prepare(1000)
    local memory
    local fits = timing.medians(3, {
        small = function()
            return (with_memory(BITCORR .. " fit --quiet --mean mean100 --corr corr100"))
        end,
        large = function()
            local seconds
            seconds, memory = with_memory(BITCORR
                .. " fit --quiet --family logistic --mean mean1000 --corr corr1000")
            return seconds
        end,
    })
    timing.seconds(BITCORR .. " fit --quiet --family logistic --mean mean1000 --corr corr1000 "
        .. "-o logistic1000.json >/dev/null")
    local ns = timing.medians(3,
        { numpy = copula(1000, 100000, "copula.py"), ours = drawing(1000, 2000000, "logistic") })
    report("logistic rows, d = 1000", ns.ours, "ns", ns.numpy, "NumPy")
    report("logistic fit, verified to 0.01, d = 1000", fits.large, "s", ns.numpy, "NumPy drawing 1e6 rows")
    report("  its peak memory", memory, "MiB")
    report("fit and verify, d = 100", fits.small, "s", fits.large, "d = 1000")
end

--- The worst error of a correlation, on rows enough to make their own noise small.
---@param model Model
---@param target Target
---@return number
local function worst_error(model, target)
    local drawn, worst = model:sample(1 << 24, { seed = 1 }):corr(), 0
    for i = 1, target.dim do
        for j = 1, i do
            worst = math.max(worst, math.abs(drawn[i][j] - target:corr(i, j)))
        end
    end
    return worst
end

--- Neither side verifies here. Ours gets the smallest cloud that is as accurate as theirs.
local function fit_of_50()
    local target, rows = prepare(50), {}
    local theirs = baseline(python, "newton.py", "moments50 1000000 rows50")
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
    report(("logistic fit within %.4f, d = 50, one thread"):format(allowed), ours, "s", theirs,
        "the paper's method in NumPy")
end

local function hard_case()
    local results = bc.experiment { dims = { 50 }, levels = 2, matrices = 5, jobs = 1,
        families = { "logistic", "gaussian", "linear" } }
    local seconds = {}
    for _, row in ipairs(results) do
        if row.difficulty == 1 then
            seconds[row.matrix] = (seconds[row.matrix] or row.draw_seconds) + row.seconds
        end
    end
    table.sort(seconds)
    report("a hard case of the experiment, one thread", seconds[3], "s")
end

local function small_jobs()
    local stream = DRAW .. "--mean 0.3 --corr 0.2 --dim 10 --format npy -n "
    report("peak memory for 1e9 rows of 10", select(2, with_memory(stream .. "1e9")), "MiB",
        select(2, with_memory(stream .. "1e6")), "1e6 rows")
    report("start-up, a fit of 5 and ten rows", timing.medians(21, { function()
        return 1000 * timing.seconds(DRAW .. "--mean 0.3 --corr 0.2 --dim 5 -n 10")
    end })[1], "ms")
end

print(("%-47s %8s %-4s %8s %7s"):format("work (ns: a value, on one thread)", "bitcorr", "", "baseline",
    "ratio"))
rows_of_100()
rows_and_fit_of_1000()
fit_of_50()
hard_case()
small_jobs()
