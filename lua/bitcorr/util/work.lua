--- How long work runs: on how many threads, and who hears of its progress.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local text = require "bitcorr.util.text"

local work = {
    show_progress = false, -- a bar on standard error, where the caller gave no on_progress
    threads = nil, -- where the caller gave no number
    paused_seconds = 0, -- in all, which count for no fit
    fresh_seed = core.fresh_seed, -- in a study, from the case's own stream
    listener = nil, ---@type table<string, function>? hears what `announce` says
}

work.checks = { threads = check.integer(1, 1024), on_progress = check.func }

local DELAY, INTERVAL, BAR_WIDTH = 0.4, 0.1, 24
local LABELS = { row = "fitting", measured = "measuring", drawn = "drawing", work = "working",
    cases = "studying" }

---@param event table
---@return string
local function bar(event)
    if event.classes then
        return ("fitting   %s, step %d, worst error %s\27[K"):format(
            text.plural(event.classes, "class", "classes"), event.step, text.number(event.residual, 2))
    end
    local share = math.min(event.done / event.total, 1)
    local filled = math.floor(share * BAR_WIDTH)
    return ("%-9s [%s%s] %3.0f%%%s\27[K"):format(LABELS[event.kind], ("#"):rep(filled),
        (" "):rep(BAR_WIDTH - filled), 100 * share,
        event.left and (", about %s left"):format(text.duration(event.left)) or "")
end

--- A bar that appears once the work has proved slow, and is wiped when it closes.
---@return table
local function progress_bar()
    local next_time, shown = core.seconds() + DELAY, false
    return setmetatable({}, {
        __call = function(_, event)
            local shows = event.classes or LABELS[event.kind] and event.total > 0
            if shows and core.seconds() >= next_time then
                io.stderr:write(bar(event), "\r")
                next_time, shown = core.seconds() + INTERVAL, true
            end
        end,
        __close = function()
            io.stderr:write(shown and "\27[K" or "")
        end,
    })
end

--- Tells the workbench, if it is open, what the solver's own events cannot.
---@param kind string
---@param ... any
function work.announce(kind, ...)
    if work.listener then
        work.listener[kind](...)
    end
end

local TASK = setmetatable({}, { __close = function(_, failure) work.announce("ended", failure) end })

--- The work until the result is closed counts as one.
---@param name? string
---@return table
function work.task(name)
    work.announce("began", name)
    return TASK
end

--- Calls `job` with the options, their defaults filled in.
---@param options table
---@param job fun(options: table): ...
---@return any ...
function work.run(options, job)
    local _ <close> = work.task()
    local progress <close> = work.show_progress and not options.on_progress and progress_bar() or nil
    return job(check.merge({ threads = work.threads, on_progress = progress }, options))
end

--- Calls `job` with the options, and returns its result, or nil and why it failed. A request to stop,
--- from a callback or Ctrl-C, is no such failure and goes on up.
---@param options table
---@param job fun(options: table): any
---@return any
---@return string?
function work.attempt(options, job)
    local stopped, callback = false, options.on_progress
    local succeeded, result = pcall(job, check.merge(options, { on_progress = callback and function(event)
        stopped = true
        stopped = callback(event) == false
        return not stopped
    end }))
    if not succeeded and (stopped or tostring(result):find "interrupted!?$") then
        error(result, 0)
    end
    return succeeded and result or nil, not succeeded and result or nil
end

return work
