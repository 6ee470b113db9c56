--- What a report holds. Every report is built here, from measurements, and cannot be changed afterwards.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local words = require "bitcorr.object.report_words"

local report = {}

---@class Report
---@field family string
---@field met boolean
---@field outcome "met"|"missed"|"undecided"
---@field exact boolean
---@field tolerance number
---@field max_corr_error number
---@field max_mean_error number
---@field worst_pair? integer[]
---@field worst_mean integer
---@field tau? number
---@field seconds number
---@field steps table[]
---@field miss? "impossible"|"beyond_family"|"undecided"
---@field reason? string
---@field tried? string[]
---@field classes? integer
---@field copied? number
---@field distance? number
---@field least_distance? number

--- In the order that JSON gives them. A family's own keys come before the last.
report.keys = {
    "family", "met", "outcome", "exact", "tolerance", "max_corr_error", "max_mean_error", "tau",
    "seconds", "miss", "reason", "tried", "worst_pair", "worst_mean", "corr_standard_error",
    "mean_standard_error", "standard_errors_allowed", "rows", "patterns", "method", "repair",
    "repaired", "steps",
}

report.step_keys = {
    "variable", "lambda", "epsilon", "accepted", "iterations", "residual", "largest_coefficient", "classes",
}

local names_of = setmetatable({}, { __mode = "k" })

--- How it went, in half a line.
---@param self Report
---@param brief? boolean
---@return string
function report.headline(self, brief)
    return words.headline(self, names_of[self], brief)
end

report.short_rows = words.short_rows

-- Of the copies that users get.
local COPY = { __name = "report", __tostring = function(self)
    return words.in_full(self, names_of[self])
end }

--- A read-only view of fields that are complete. Without names it has no words, and copies as a plain table.
---@param fields table
---@param names? string[]
---@return Report
function report.seal(fields, names)
    local self = setmetatable({}, {
        __name = COPY.__name,
        __tostring = names and COPY.__tostring,
        __index = fields,
        __newindex = function(_, key)
            error(("a report is read-only, so %s cannot be set"):format(key))
        end,
        __pairs = function()
            return next, fields
        end,
        copy = function(_, copy_entries)
            local copy = copy_entries(fields)
            names_of[copy] = names
            return setmetatable(copy, names and COPY)
        end,
    })
    names_of[self] = names
    return self
end

--- Whether a target is met. The core judges the errors, by one rule for exact and estimated ones. A pair
--- outside its range is a miss even if the errors are within the tolerance.
---@param measured {outcome: string?, max_corr_error: number, max_mean_error: number, tolerance: number}
---@param out_of_range? string
---@return boolean met
---@return string outcome
local function judge(measured, out_of_range)
    local outcome = measured.outcome
        or core.judge(math.max(measured.max_corr_error, measured.max_mean_error), measured.tolerance)
    if out_of_range then
        outcome = "missed"
    end
    return outcome == "met", outcome
end

--- Of one family's fit.
---@param measured table as the core gives it
---@param names string[]
---@return Report
function report.of_fit(measured, names)
    local fields = check.merge(measured)
    fields.met, fields.outcome = judge(measured)
    fields.reason = not fields.met and words.explain(fields, names) or nil
    return report.seal(fields, names)
end

--- Of a closed form that misses only where no model could meet the target.
---@param measured table
---@param names string[]
---@param why_impossible fun(): string
---@return Report
function report.of_closed_form(measured, names, why_impossible)
    local fields = check.merge(measured, { exact = true, seconds = 0.0, steps = {} })
    fields.met, fields.outcome = judge(measured)
    if not fields.met then
        fields.miss, fields.reason = "impossible", "the target is impossible: " .. why_impossible()
    end
    return report.seal(fields, names)
end

--- Of a construction for long targets, which may fall short of one that is possible.
---@param measured table
---@param names string[]
---@param diagnose fun(): string?, string why the target is impossible, if it is; and what was reached
---@return Report
function report.of_construction(measured, names, diagnose)
    local fields = check.merge(measured, { exact = true, steps = {} })
    fields.met, fields.outcome = judge(measured)
    if not fields.met then
        local why, reached = diagnose()
        fields.miss = why and "impossible" or "undecided"
        fields.reason = ("%s; %s"):format(why and "the target is impossible: " .. why
            or "it is undecided whether the target is possible, and no construction reaches it", reached)
    end
    return report.seal(fields, names)
end

---@class Diagnosis what is known of a target that a fit did not meet
---@field impossible? string why
---@field possible? boolean
---@field distances? {distance: number, least_distance: number}

---@param fit Report
---@param diagnosis Diagnosis
---@return string miss
---@return string reason
local function classify(fit, diagnosis)
    if diagnosis.impossible then
        return "impossible", "the target is impossible: " .. diagnosis.impossible
            .. (fit.refused and ". Also, " .. fit.reason or "")
    elseif fit.outcome == "undecided" then
        return "undecided", fit.reason
    elseif diagnosis.possible then
        return "beyond_family", "the target is possible, but " .. fit.reason
    end
    return "undecided", "it is undecided whether the target is possible, and " .. fit.reason
end

--- Of a whole request, which may have made many fits and kept this one.
---@param fit Report
---@param request {seconds: number, tried: string[]?, diagnosis: Diagnosis?, out_of_range: string?}
---@return Report
function report.of_request(fit, request)
    local fields = check.merge(fit, { seconds = request.seconds, tried = request.tried },
        request.diagnosis and request.diagnosis.distances)
    fields.met, fields.outcome = judge(fit, request.out_of_range)
    if request.out_of_range then
        fields.miss, fields.reason = "impossible", "the target is impossible: " .. request.out_of_range
    elseif request.diagnosis then
        fields.miss, fields.reason = classify(fit, request.diagnosis)
    end
    return report.seal(fields, names_of[fit])
end

--- Of a design: it is met if every cluster is.
---@param whole table its fields that need no fits, with the error and family of the clusters in closed form
---@param parts {clusters: integer[], report: Report}[]
---@return table
function report.of_design(whole, parts)
    local fields = check.merge(whole, { met = not whole.refused, exact = true, max_mean_error = 0.0,
        missed_clusters = 0, fits = #parts, steps = {} })
    for _, part in ipairs(parts) do
        local fit = part.report
        fields.met, fields.exact = fields.met and fit.met, fields.exact and fit.exact
        fields.max_corr_error = math.max(fields.max_corr_error, fit.max_corr_error)
        fields.max_mean_error = math.max(fields.max_mean_error, fit.max_mean_error)
        fields.missed_clusters = fields.missed_clusters + (fit.met and 0 or #part.clusters)
        fields.family = (fields.family or fit.family) == fit.family and fit.family or "mixed"
    end
    return report.seal(fields)
end

--- Of a new column. Nothing keeps it, so it is the caller's own table.
---@param measured table with `impossible`, if a pair is outside its range
---@param describe_miss fun(): string
---@return table
function report.of_column(measured, describe_miss)
    local fields = check.merge(measured, { family = "logistic", exact = true, steps = {} })
    fields.met = judge(measured, measured.impossible)
    if not fields.met then
        fields.miss, fields.reason = "impossible", describe_miss()
    end
    return fields
end

return report
