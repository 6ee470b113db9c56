--- Fitting for a command, which refuses a miss unless --approximate is given.
local fit = require "bitcorr.solve.fit"
local json = require "bitcorr.util.json"
local model_file = require "bitcorr.read.model"
local notes = require "bitcorr.util.notes"
local options = require "bitcorr.commands.options"
local remarks = require "bitcorr.solve.remarks"
local target = require "bitcorr.object.target"

local outcome = {}

outcome.WAY_OUT = "Nothing was written; --approximate accepts the closest model"

--- A pair out of range is refused even if a model comes within the tolerance, and the report agrees.
---@param wanted Target
---@param given table
---@param why string
---@return Model
local function refused_fit(wanted, given, why)
    local fitted = fit.closest(wanted, options.fit(given))
    local found = fitted.report
    found.met, found.outcome, found.miss = false, "missed", "impossible"
    found.reason = "the target is impossible: " .. why
    return fitted
end

--- An impossible pair is refused without a fit, unless --json wants the size of the miss. A fit by
--- likelihood was not asked to meet the moments, so its miss is only reported.
---@param given table
---@return Model? model
---@return boolean accepted
function outcome.fit(given)
    local wanted = options.target(given)
    local impossible = not given.approximate and target.impossible_pair(wanted)
    if impossible then
        notes.say("the target is impossible: %s. %s", impossible, outcome.WAY_OUT)
        return given.json and refused_fit(wanted, given, impossible), false
    end
    local fitted = fit.closest(wanted, options.fit(given))
    if not fitted.report.met and not given.approximate and given.method ~= "likelihood" then
        notes.say("%s. %s", fit.describe_miss(fitted), outcome.WAY_OUT)
        return fitted, false
    end
    outcome.warn_of_miss(fitted)
    remarks.on_fit(fitted, given)
    return fitted, true
end

---@param given table
---@return DesignModel
---@return boolean accepted
function outcome.fit_design(given)
    local design_model = require "bitcorr.design.model"
    local design = require("bitcorr.design").new { file = given.design, corr = given.corr,
        separator = given.separator }
    local fitted = design_model.closest(design, options.fit(given), not given.approximate)
    if not fitted.report.met then
        notes.say(given.approximate and "warning: %s" or "%s. " .. outcome.WAY_OUT,
            design_model.describe_miss(fitted))
    end
    return fitted, not fitted.report.refused
end

--- Not even --quiet hides a miss.
---@param fitted Model
function outcome.warn_of_miss(fitted)
    if fitted.report and not fitted.report.met then
        notes.warn("%s", fit.describe_miss(fitted))
    end
end

---@param fitted Model
---@param extra? table<string, any>
function outcome.print_json(fitted, extra)
    local fields = fitted.report or { family = fitted.family, steps = {} }
    io.write(json.encode(model_file.report_object(fields, extra)))
end

return outcome
