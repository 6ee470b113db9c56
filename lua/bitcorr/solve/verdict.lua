--- Whether any distribution has a target's moments.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local family = require "bitcorr.solve.family"
local work = require "bitcorr.util.work"

local verdict = {}

local SHORT_OF_ONE = 1 - 1e-9 -- a reach this little below 1 is rounding
local WITNESS_TOLERANCE = 1e-9
local MOST_PATTERNS = 1 << 24 -- over all blocks, for an exact reach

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
---@field reach? number
---@field certificate? Certificate
---@field witness? string

--- The groups of two or more variables that are uncorrelated with all others. The groups can be
--- independent, so the target is possible when each is.
---@param raw userdata
---@return integer[][]
local function blocks_of(raw)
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

--- The reach by linear programming, and the block that sets it; nil if the blocks are too large.
---@param raw userdata
---@param verdict_only boolean then only the result's side of 1 is right
---@param run table
---@return number?
---@return integer[]?
function verdict.reach(raw, verdict_only, run)
    local blocks, patterns = blocks_of(raw), 0
    for _, block in ipairs(blocks) do
        patterns = patterns + (#block > core.max_program_dim and math.huge or 1 << #block)
    end
    if patterns > MOST_PATTERNS then
        return nil
    end
    local least, tightest = math.huge, nil
    for _, block in ipairs(blocks) do
        local low, high = core.reach(raw:subset(block), verdict_only, run)
        local reach = verdict_only and high < SHORT_OF_ONE and high or low
        if reach < least then
            least, tightest = reach, block
        end
    end
    return math.abs(least - 1) <= 1 - SHORT_OF_ONE and 1.0 or least, tightest
end

---@param first? Certificate
---@param second? Certificate
---@return Certificate?
local function fewer(first, second)
    return first and (not second or #first.variables <= #second.variables) and first or second
end

--- The search that follows pairs and triples. `block` is known to be impossible, if it is given.
---@param raw userdata
---@param block? integer[]
---@param run table
---@return Certificate?
local function dearer_certificate(raw, block, run)
    local best = fewer(core.refute(raw, "eigenvalue", run), core.refute(raw, "subsets", run))
    local suspects = best and #best.variables <= core.max_program_dim and best.variables or block
    return fewer(best, suspects and core.refute_among(raw, suspects, run))
end

local WITNESSES = {
    { family = "linear", says = "a linear model has these moments" },
    { family = "gaussian", says = "a Gaussian copula has these moments" },
}
local DEAR_WITNESSES = {
    { family = "ising", says = "an Ising model has these moments", most = core.max_table_dim },
}

--- Only an exact fit proves anything near the edge.
---@param wanted Target
---@param candidates table[]
---@param run table
---@return string?
local function find_witness(wanted, candidates, run)
    local options = check.merge(run,
        { tolerance = WITNESS_TOLERANCE, repair = "shrink", min_step = 1, exact_only = true })
    for _, candidate in ipairs(candidates) do
        local applies = wanted.dim <= (candidate.most or math.huge)
        if applies and family.fit(wanted, candidate.family, options).report.met then
            return candidate.says
        end
    end
end

---@param wanted Target
---@param run table
---@return Finding
local function decide_large(wanted, run)
    local certificate = core.refute(wanted._moments, "triples", run)
    local witness = not certificate and find_witness(wanted, WITNESSES, run)
    certificate = certificate or not witness and dearer_certificate(wanted._moments, nil, run)
    witness = witness or not certificate and find_witness(wanted, DEAR_WITNESSES, run)
    return { verdict = certificate and "infeasible" or witness and "feasible" or "unknown",
        certificate = certificate or nil, witness = witness or nil }
end

--- Whether scaling by `reach` moves no correlation by more than rounding could.
---@param wanted Target
---@param reach number
---@return boolean
local function is_within_slack(wanted, reach)
    local largest = 0
    for i = 2, reach < 1 and wanted.dim or 0 do
        for j = 1, i - 1 do
            largest = math.max(largest, math.abs(wanted._moments:corr(i, j)))
        end
    end
    return reach >= 1 or (1 - reach) * largest <= 1e-7
end

---@param wanted Target
---@param reach number
---@param block? integer[]
---@param run table
---@return Finding
local function decide_by_reach(wanted, reach, block, run)
    local raw = wanted._moments
    local certificate = reach < 1
        and (core.refute(raw, "triples", run) or dearer_certificate(raw, block, run))
    if certificate then
        return { verdict = "infeasible", reach = reach, certificate = certificate }
    elseif not is_within_slack(wanted, reach) then
        return { verdict = "unknown" }
    end
    return { verdict = "feasible", reach = math.max(reach, 1.0), witness = block
        and "a linear program found a mixture of patterns with these moments"
        or "independent variables have these moments" }
end

---@param wanted Target
---@param with_reach boolean
---@param run table
---@return Finding
local function decide(wanted, with_reach, run)
    local reach, block
    if with_reach or not wanted.data then
        reach, block = verdict.reach(wanted._moments, not with_reach, run)
    end
    if wanted.data then
        return { verdict = "feasible", reach = reach and math.max(reach, 1.0),
            witness = "the data themselves have these moments" }
    end
    local finding = reach and decide_by_reach(wanted, reach, block, run) or decide_large(wanted, run)
    finding.reach = with_reach and finding.reach or nil
    return finding
end

---@param options? table
---@param job fun(run: table): Finding
---@return Finding
local function run_with(options, job)
    options = options or {}
    return work.run({ threads = options.threads, on_progress = options.on_progress }, job)
end

--- With the exact reach, where it can be had.
---@param wanted Target
---@param options? table
---@return Finding
function verdict.full(wanted, options)
    wanted._full_finding = wanted._full_finding or run_with(options, function(run)
        return decide(wanted, true, run)
    end)
    return wanted._full_finding
end

--- The same verdict, without the reach.
---@param wanted Target
---@param options? table
---@return Finding
function verdict.quick(wanted, options)
    wanted._finding = wanted._full_finding or wanted._finding or run_with(options, function(run)
        return decide(wanted, false, run)
    end)
    return wanted._finding
end

return verdict
