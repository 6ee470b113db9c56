--- Whether any distribution has a target's moments.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local reach = require "bitcorr.solve.reach"
local refute = require "bitcorr.solve.refute"
local search_wide = require "bitcorr.solve.wide_verdict"
local work = require "bitcorr.util.work"

local verdict = {}

---@class Certificate
---@field variables integer[]
---@field constant number
---@field coefficients number[][]
---@field weights? number[]
---@field value number
---@field independent number
---@field least_miss number

---@class Finding
---@field verdict "feasible"|"infeasible"|"unknown"
---@field low number the reach is at least this
---@field high number ... and at most this
---@field reach? number where it is known exactly
---@field certificate? Certificate
---@field witness? string what has the target's moments
---@field model? Model ... if that is a model
---@field effort number

--- Whether scaling by `multiple` moves no correlation by more than rounding could.
---@param wanted Target
---@param multiple number
---@return boolean
local function is_within_slack(wanted, multiple)
    local largest = 0
    for i = 2, multiple < 1 and wanted.dim or 0 do
        for j = 1, i - 1 do
            largest = math.max(largest, math.abs(wanted._moments:corr(i, j)))
        end
    end
    return multiple >= 1 or (1 - multiple) * largest <= 1e-7
end

---@param wanted Target
---@param finding Finding
---@param solved Solved
---@param run table
local function enter_solution(wanted, finding, solved, run)
    finding.low, finding.high = solved.low, solved.high
    if finding.witness then
        return
    end
    finding.certificate = solved.high < 1 and refute.block(wanted._moments, solved.block, run) or nil
    if not finding.certificate and is_within_slack(wanted, solved.low) then
        finding.witness = solved.block and "a linear program found a mixture of patterns with these moments"
            or "independent variables have these moments"
    end
end

--- A copy with its verdict, and with bounds that agree with that.
---@param finding Finding
---@return Finding
local function concluded(finding)
    local result = check.merge(finding, { verdict = "unknown" })
    if finding.certificate then
        result.verdict = "infeasible"
        result.high = math.min(finding.high, refute.reach_at_most(finding.certificate))
        result.low = math.min(finding.low, result.high)
    elseif finding.witness then
        result.verdict, result.low = "feasible", math.max(finding.low, 1.0)
    end
    result.high = math.max(result.low, result.high)
    return result
end

---@param wanted Target
---@param in_full boolean
---@param run table
---@return Finding
local function decide(wanted, in_full, run)
    local raw = wanted._moments
    local finding = { low = 0.0, high = math.huge, effort = run.effort or 1, model = wanted._witness,
        witness = wanted.data and "the data themselves have these moments"
            or wanted._witness and "the model that it was taken from has these moments" }
    if finding.witness and not in_full then
        return concluded(finding)
    end
    wanted._finding_so_far = finding
    finding.low, finding.high = core.reach_at_least(raw, nil, run), core.reach_of_pairs(raw, run)
    local solved = reach.attempt(raw, not in_full, run)
    if solved then
        enter_solution(wanted, finding, solved, run)
    end
    if not solved or not finding.certificate and not finding.witness then
        search_wide(wanted, finding, in_full, run)
    end
    local result = concluded(finding)
    result.reach = in_full and solved and result.low or nil
    return result
end

---@param wanted Target
---@param in_full boolean
---@param options table
---@return Finding
local function run_with(wanted, in_full, options)
    return work.run(check.pick(options, { "threads", "on_progress", "effort" }), function(run)
        return decide(wanted, in_full, run)
    end)
end

--- With the whole budget, and the exact reach where that can be had.
---@param wanted Target
---@param options? table
---@return Finding
function verdict.full(wanted, options)
    options = options or {}
    if not wanted._full_finding or wanted._full_finding.effort ~= (options.effort or 1) then
        wanted._full_finding = run_with(wanted, true, options)
    end
    return wanted._full_finding
end

--- Without the reach. Above 28 variables it spends less, and is more often unknown.
---@param wanted Target
---@param options? table
---@return Finding
function verdict.quick(wanted, options)
    wanted._finding = wanted._full_finding or wanted._finding or run_with(wanted, false, options or {})
    return wanted._finding
end

--- What the last search had found when it was broken off.
---@param wanted Target
---@return Finding?
function verdict.so_far(wanted)
    return wanted._finding_so_far and concluded(wanted._finding_so_far)
end

return verdict
