--- Sharing numbered tasks among worker processes.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local progress = require "bitcorr.util.progress"
local work = require "bitcorr.util.work"

---@class Tasks
---@field numbers integer[]
---@field jobs integer
---@field prepare fun() in each worker, first
---@field answer fun(number: integer): string in a worker
---@field take fun(number: integer, answer: string?, death: string?) in the parent
---@field wait fun() in the parent, many times a second

--- A worker shares the terminal and the open files, and has to leave them alone.
local function become_worker()
    progress.emit { kind = "forked" }
    progress.watch(nil)
    progress.follow(nil)
    work.show_progress = false
    rawset(os, "exit", function() check.fail "a case cannot call os.exit; use error instead" end)
end

--- The same numbers, each far from the last. The first results then cover the grid, and their pace
--- foretells that of the rest.
---@param numbers integer[]
---@return fun(): integer?
local function scattered(numbers)
    local span, step = 1, 0
    while span < #numbers do
        span = 2 * span
    end
    local stride = math.floor(0.618 * span) | 1
    return function()
        while step < span do
            local number = numbers[step * stride % span + 1]
            step = step + 1
            if number then
                return number
            end
        end
    end
end

---@param workers userdata[]
local function stop_all(workers)
    for _, worker in ipairs(workers) do
        worker:stop()
    end
end

--- A task whose worker dies gets one more try, since the cause may have lain elsewhere.
---@param tasks Tasks
return function(tasks)
    local workers <close> = setmetatable({}, { __close = stop_all })
    local next_number, running, retried, left = scattered(tasks.numbers), {}, {}, #tasks.numbers
    ---@param place integer
    ---@param number? integer
    ---@param fresh boolean
    local function assign(place, number, fresh)
        running[place] = number
        if not number then
            return workers[place]:stop()
        elseif fresh then
            workers[place] = core.worker(function()
                become_worker()
                tasks.prepare()
            end, function(request) return tasks.answer(tonumber(request)) end)
        end
        workers[place]:send(number)
    end
    for place = 1, math.min(tasks.jobs, left) do
        assign(place, next_number(), true)
    end
    while left > 0 do
        for _, place in ipairs(core.ready(workers)) do
            local number, answer, death = running[place], workers[place]:receive()
            local again = not answer and not retried[number]
            retried[number] = again or nil
            if not again then
                left = left - 1
                tasks.take(number, answer, death)
            end
            assign(place, again and number or next_number(), not answer)
        end
        tasks.wait()
    end
end
