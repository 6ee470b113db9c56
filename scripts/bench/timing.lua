-- Timing commands and functions side by side.
local core = require "bitcorr.core"

local timing = {}

---@param word string
---@return string
function timing.quote(word)
    return "'" .. word:gsub("'", [['\'']]) .. "'"
end

--- The number that a shell command prints.
---@param command string
---@return number
function timing.printed(command)
    local pipe <close> = assert(io.popen(command))
    return assert(pipe:read "n", "this printed no number: " .. command)
end

--- Seconds for a function, or for a whole shell command.
---@param job string|function
---@return number
function timing.seconds(job)
    local start = core.seconds()
    if type(job) == "string" then
        assert(os.execute(job), "this failed: " .. job)
    else
        job()
    end
    return core.seconds() - start
end

--- The median of what each job returns. They take turns, so that a busy spell slows them all.
---@param rounds integer
---@param jobs table<any, fun(): number>
---@return table<any, number>
function timing.medians(rounds, jobs)
    local figures, medians = {}, {}
    for round = 1, rounds do
        for name, job in pairs(jobs) do
            figures[name] = figures[name] or {}
            figures[name][round] = job()
        end
    end
    for name, list in pairs(figures) do
        table.sort(list)
        medians[name] = list[(rounds + 1) // 2]
    end
    return medians
end

--- The median seconds of a command whose output is dropped, and its peak memory in MiB.
---@param rounds integer
---@param command string
---@return number, number
function timing.cost(rounds, command)
    local seconds = timing.medians(rounds, { function()
        return timing.seconds(("env time -f %%M -o memory env %s >/dev/null"):format(command))
    end })[1]
    return seconds, timing.printed "cat memory" / 1024
end

return timing
