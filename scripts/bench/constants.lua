-- The work of `constants`: fits the hard targets with one constant changed at a time. Work is counted
-- in steps times classes, so only the time changes on a busy machine. Polishing a met target is left out.
-- Each line holds the changed fits against the usual ones, and a ratio above 1 is worse.

-- By file: the sets of targets that reach it, and for each constant the other values to try. Where a value
-- turns a constant's mechanism off, that is among them.
local TRIALS = {
    { "sparse", "sparse", ON_MEANS = { 1, 30 }, JOINING_SHARE = { 0, 0.8 }, OVERSHOOT = { 1, 1.6 } },
    { "prices", "sparse", LEAST_MEMORY = { 5, 1000 }, ON_EMPTY_CELLS = { 0, 1 } },
    { "pursuit", "sparse", BAND = { 0, 0.9 }, SHORTFALL = { 0.75, 3 }, GROWING_VISITS = { 0, 4 },
        FIRST_CHECK = { 8 } },
    { "descent", "dense data", FIRST_RATE = { 0.5, 2 }, GROWTH = { 1, 1.05 }, SHRINKAGE = { 0.4, 0.8 },
        PRESSURE = { 0, 3 }, LEAST_KEPT = { 0 }, FADING_STEPS = { 2, 32 }, LEAST_SOFTENED = { 0 } },
    { "descent", "impossible", COASTING_RUN = { 0 }, BOLD_GROWTH = { 1.01 } },
    { "descent", "ruled", ON_EMPTY_CELLS = { 1 } },
    { "course", "dense data", BAND = { 0, 0.8 }, SHORTEST_WINDOW = { 6, 24 }, POLISH_BUDGET = {} },
    { "course", "impossible", STALLED = { 0.99 } },
    { "course", "tight", PATIENT_WINDOW = { 12 } },
    { "course", "wide", EARLY_AIM = { 0 } },
    { "total", "wide", ERROR_CURVATURE = { 0.006 }, PUSH_RATE = { 0 } },
    { "descent", "widest", AIMING_PRESSURE = { 1.5 } },
    { "metric", "widest", MOST_RANK = { 32 } },
    { "metric", "dense data", MOST_RANK = { 1 } },
    { "search", "dense", USUAL_COUNT = { 256, 1024 }, GROWTH = { 2, 5 } },
    { "search", "impossible", WORTH_GROWING = { 2 }, STANDSTILL = { 2 } },
    { "search", "impossible", NEAREST_STEPS = { 200, 3200 } },
    { "search", "narrow", MOST_NARROW_STEPS = { 400, 6000 }, NEAREST_NARROW_STEPS = { 50, 800 } },
    { "search", "dense", MOST_STEPS = { 1500 }, BUDGET = { 1e11 } },
    { "search", "wide", BUDGET_FOR_DATA = { 1e11 }, COUNT_FOR_DATA = { 512 } },
    { "reweigh", "narrow", MOST_STARTS = { 8 }, COLUMNS_AN_EQUATION = { 5 }, TURNS_A_LOOK = { 1 },
        WEIGHT_OF_MEANS = { 1 } },
    { "stretch", "edge", PRICE_RATE = { 0 }, GROWTH = { 1 }, SHRINKAGE = { 0.3 }, FIRST_MARGIN = { 0, 30 },
        FINISHING_STEPS = { 50 } },
    { "stretch", "wide_edge", FIRST_PRESSURE = { 0.5 }, LAST_PRESSURE = { 0.3 }, PRICE_RATE = { 0.3 },
        FIRST_RATE = { 1 }, MOST_MOMENTUM = { 0.9, 1 } },
    { "start_moments", "dense", FIRST_RIDGE = { 0.005, 0.5 }, LEAST_SHARE = { 0.1, 0.9 } },
    { "start_data", "data", SEED_SHARE = { 0.1, 0.7 }, PRIOR_ROWS = { 0.05, 2 } },
}

local LOOSE = [[

#include <stdlib.h>
static __typeof__(@ + 0) loose_@ = @;
__attribute__((constructor)) static void loosen_@(void) {
    if (getenv("FILE_@") != NULL)
        loose_@ = atof(getenv("FILE_@"));
}
#define @ loose_@
]]

---@param trial table
---@return string[]
local function names_in(trial)
    local names = {}
    for name in pairs(trial) do
        names[#names + 1] = type(name) == "string" and name or nil
    end
    table.sort(names)
    return names
end

--- After a constant's definition, its name comes to mean a variable that the environment can set.
---@param folder string
---@param file string
---@param name string
local function loosen(folder, file, name)
    local path = ("%s/%s.c"):format(folder, file)
    local source = assert(io.open(path)):read "a"
    local _, last = source:find("%f[%w_]" .. name .. " = [^;]*;")
    assert(last, ("%s has no constant %s"):format(path, name))
    if not source:find("loose_" .. name .. " ", 1, true) then
        local out <close> = assert(io.open(path, "w"))
        out:write(source:sub(1, last), (LOOSE:gsub("@", name):gsub("FILE", file)), source:sub(last + 1))
    end
end

--- What `check` proves, in a report's terms. The distance is that from the largest multiple proved possible.
---@param target Target
---@return table report
local function checked(target)
    local found = target:check { threads = 1 }
    local is_possible = found.verdict == "feasible"
    local distance = is_possible and 0 or 1 - found.reach_bounds[1]
    return { met = is_possible, max_corr_error = 0, distance = distance }
end

--- Prints a line for each target: whether it is met, the work, four measures of the model, and the time.
---@param sets string
local function fit_all(sets)
    local bc = require "bitcorr"
    for set in sets:gmatch "%S+" do
        local targets, tolerance = require "hard_targets".sets[set]()
        for _, target in ipairs(targets) do
            local work, start = 0, os.clock()
            local function count(event)
                local has_ended = event.kind == "accepted" or event.kind == "refused"
                work = work + (has_ended and (event.step + 1) * event.classes or 0)
            end
            local report = set:find "edge" and checked(target)
                or bc.fit(target, { family = "classes", approximate = true, threads = 1,
                    tolerance = tolerance, on_progress = count }).report
            print(report.met and 1 or 0, work, report.max_corr_error, report.distance or 0,
                (report.broken or 0) + 1e-3, (report.copied or 0) + 1e-2, os.clock() - start)
        end
    end
end

---@param setting string for the environment
---@param sets string
---@return number[][] by target
local function measure(setting, sets)
    local quote, rows = require "timing".quote, {}
    local command = table.concat({ "course_POLISH_BUDGET=0", setting, quote(arg[1]),
        quote(arg[2] .. "/constants.lua"), quote(arg[1]), quote(arg[2]), "--fit", quote(sets) }, " ")
    local pipe <close> = assert(io.popen(command .. " 2>/dev/null"))
    for line in pipe:lines() do
        rows[#rows + 1] = {}
        for number in line:gmatch "%S+" do
            table.insert(rows[#rows], tonumber(number))
        end
    end
    return rows
end

--- The change in the number that are met, and for the rest the geometric mean of the ratios.
---@param rows number[][]
---@param usual number[][]
---@return string[]
local function compare(rows, usual)
    assert(#rows == #usual and #rows > 0, "a fit ended in an error")
    local cells = {}
    for column = 1, #usual[1] do
        local sum = 0
        for k, row in ipairs(rows) do
            local own, other = row[column], usual[k][column]
            if column == 1 then
                sum = sum + own - other
            elseif own > 0 and other > 0 then
                sum = sum + math.log(own / other)
            end
        end
        cells[column] = column == 1 and ("%+d"):format(sum) or ("%.3f"):format(math.exp(sum / #rows))
    end
    return cells
end

---@param name string
---@return boolean
local function is_asked_for(name)
    for k = 3, #arg do
        if name:find(arg[k], 1, true) then
            return true
        end
    end
    return #arg < 3
end

local function print_table()
    local usual = {}
    print("| Constant | Value | Targets | Met | Work | Worst error | Distance | Rules broken | Rows copied "
        .. "| Time |")
    print(("|---"):rep(10) .. "|")
    for _, trial in ipairs(TRIALS) do
        for _, name in ipairs(names_in(trial)) do
            local full, sets = trial[1] .. "_" .. name, trial[2]
            for _, value in ipairs(is_asked_for(full) and trial[name] or {}) do
                usual[sets] = usual[sets] or measure("", sets)
                local cells = compare(measure(("%s=%g"):format(full, value), sets), usual[sets])
                print(("| %s | %g | %s | %s |"):format(full, value, sets, table.concat(cells, " | ")))
                io.stdout:flush()
            end
        end
    end
end

if arg[1] == "--loosen" then
    for _, trial in ipairs(TRIALS) do
        for _, name in ipairs(names_in(trial)) do
            loosen(arg[2], trial[1], name)
        end
    end
elseif arg[3] == "--fit" then
    fit_all(arg[4])
else
    print_table()
end
