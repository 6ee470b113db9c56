--- The reach by linear programming: the largest multiple of a target's correlations that is possible.
local core = require "bitcorr.core"
local work = require "bitcorr.util.work"

local reach = {}

local ROUNDING = 1e-9
local MOST_PATTERNS = 1 << 24 -- over all blocks

--- The groups of two or more variables that are uncorrelated with all others. The groups can be
--- independent, so the target is possible when each is.
---@param raw userdata
---@return integer[][]
function reach.blocks(raw)
    local blocks, left = {}, {}
    for i = #raw:means(), 1, -1 do
        left[#left + 1] = i
    end
    while #left > 0 do
        local block = { table.remove(left) }
        for _, member in ipairs(block) do
            local rest = {}
            for _, other in ipairs(left) do
                table.insert(raw:corr(member, other) ~= 0 and block or rest, other)
            end
            left = rest
        end
        table.sort(block)
        blocks[#blocks + 1] = #block > 1 and block or nil
    end
    return blocks
end

---@param raw userdata
---@return boolean
---@return integer[][] blocks
function reach.is_solvable(raw)
    local blocks, patterns = reach.blocks(raw), 0
    for _, block in ipairs(blocks) do
        patterns = patterns + (#block > core.max_program_dim and math.huge or 1 << #block)
    end
    return patterns <= MOST_PATTERNS, blocks
end

---@param value number
---@return number
local function snapped(value)
    return math.abs(value - 1) <= ROUNDING and 1.0 or value
end

---@class Solved
---@field low number
---@field high number
---@field block? integer[] the variables that set the reach; nil without correlations

--- Nil if the blocks are too large.
---@param raw userdata
---@param verdict_only boolean then it stops once the reach is known to be on one side of 1
---@param run table
---@return Solved?
function reach.solve(raw, verdict_only, run)
    local is_solvable, blocks = reach.is_solvable(raw)
    if not is_solvable then
        return nil
    end
    local solved = { low = math.huge, high = math.huge }
    for _, block in ipairs(blocks) do
        local low, high = core.reach(raw:subset(block), verdict_only, run)
        solved.low = math.min(solved.low, snapped(low))
        if snapped(high) < solved.high then
            solved.high, solved.block = snapped(high), block
        end
    end
    return solved
end

--- The same; but nil too if rounding defeats the program, which leaves the question to other methods.
---@param raw userdata
---@param verdict_only boolean
---@param run table
---@return Solved?
function reach.attempt(raw, verdict_only, run)
    local solved, fault = work.attempt(function()
        return reach.solve(raw, verdict_only, run)
    end)
    if fault and not fault:find "^the linear program" then
        error(fault, 0)
    end
    local is_open = solved and not verdict_only and solved.low < solved.high * (1 - 1e-6)
    return not is_open and solved or nil
end

return reach
