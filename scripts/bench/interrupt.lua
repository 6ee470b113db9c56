-- The longest that Ctrl-C would wait during heavy jobs on one thread: the longest time in which no
-- event arrives and no function returns to Lua.
local bc = require "bitcorr"
local core = require "bitcorr.core"
local progress = require "bitcorr.util.progress"
local timing = require "timing"
local work = require "bitcorr.util.work"

local MOST_SECONDS = 6

--- Stops the job at its first event after MOST_SECONDS. The unwinding counts as a gap too.
---@param job function
---@return number gap
---@return number seconds
local function longest_gap(job)
    local start = core.seconds()
    local last, longest, stopped = start, 0, false
    local function mark()
        local now = core.seconds()
        last, longest = now, math.max(longest, now - last)
    end
    progress.watch(function()
        mark()
        stopped = last - start > MOST_SECONDS
        assert(not stopped)
    end)
    debug.sethook(mark, "r")
    local finished, problem = pcall(job)
    debug.sethook()
    progress.watch(nil)
    assert(finished or stopped, problem)
    return longest, last - start
end

---@param dim integer
---@param corr number
---@return Target
local function coins(dim, corr)
    return bc.target { mean = 0.5, dim = dim, corr = corr }
end

--- Every cross-moment of an even mixture of two product distributions.
---@param dim integer
---@return table
local function all_moments(dim)
    local moments = {}
    for bits = 1, (1 << dim) - 1 do
        local set = {}
        for i = 1, dim do
            set[#set + 1] = bits >> (i - 1) & 1 == 1 and i or nil
        end
        moments[bits] = { set, (0.3 ^ #set + 0.6 ^ #set) / 2 }
    end
    return { dim = dim, moments = moments }
end

---@param target Target
---@param options table
---@return function
local function fitting(target, options)
    options.approximate = true
    return function()
        bc.fit(target, options)
    end
end

local large = coins(3000, 0.1)
local copula = bc.fit(coins(1000, 0.1), { family = "gaussian" })
local rows = bc.fit(coins(20, 0.1)):sample(1e7, { seed = 1 })
local path = os.tmpname()
work.threads = 1

local lines = { { "job", "longest gap", "seconds run" } }
for _, case in ipairs {
    { "ising fit, 24 variables", fitting(coins(24, 0.1), { family = "ising" }) },
    { "bahadur fit, 24 variables", fitting(coins(24, 0.01), { family = "bahadur" }) },
    { "classes fit, 1,500 variables", fitting(coins(1500, 0.1), { family = "classes" }) },
    { "classes fit, 20 coins at -0.06", fitting(coins(20, -0.06), { family = "classes" }) },
    { "maximum entropy, 4,095 moments", function() bc.maximum_entropy(all_moments(12)) end },
    { "probit fit, 2^20 patterns", fitting(coins(40, 0.3), { family = "probit", patterns = 1 << 20 }) },
    { "likelihood fit, 1e7 rows", fitting(bc.target { data = rows }, { method = "likelihood" }) },
    { "check, 20 coins at -0.06", function() coins(20, -0.06):check() end },
    { "gaussian repair, 1,500 variables", fitting(coins(1500, -0.01), { family = "gaussian" }) },
    { "product fit and tau, 3,000 variables", fitting(large, { family = "product" }) },
    { "random target, 3,000 variables", function() bc.random { dim = 3000, difficulty = 0.5, seed = 1 } end },
    { "gaussian mass, 1,000 variables", function() copula:sample(4, { seed = 1, log_prob = true }) end },
    { "save and load, 1,000 variables", function() copula:save(path); bc.load(path) end },
} do
    collectgarbage()
    local gap, seconds = longest_gap(case[2])
    lines[#lines + 1] = { case[1], ("%.3f"):format(gap), ("%.1f"):format(seconds) }
end
os.remove(path)
print(timing.table(lines))
