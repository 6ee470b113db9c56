--- One fit of one family, with nothing said and nothing refused.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local families = require "bitcorr.object.families"
local fill = require "bitcorr.solve.fill"
local lagged = require "bitcorr.object.lagged"
local model = require "bitcorr.object.model"
local moments = require "bitcorr.object.moments"
local progress = require "bitcorr.util.progress"
local report = require "bitcorr.object.report"
local rules = require "bitcorr.solve.rules"
local work = require "bitcorr.util.work"

local family = {}

local NEAR_MISS = 3 -- in tolerances

---@class Abandoned
---@field reason string
---@field steps table[] up to the one at which it gave up

--- What in the target is in the family's way; nil if it can describe it. An Ising fit by Markov chains
--- is slow, so whatever goes through the families leaves it out, unless `options.is_named`.
---@param wanted Target
---@param name string
---@param options? table
---@return string?
function family.refusal(wanted, name, options)
    local why = core.refusal(wanted._pairs, name)
    if not why and name == "ising" and wanted.dim > core.max_table_dim and not (options or {}).is_named then
        return ("above %d variables an ising fit is slow, so it is made only where fit, sample or compare "
            .. "is asked for that family by name"):format(core.max_table_dim)
    end
    return why and (why:gsub("{(%d+)}", function(number) return wanted.names[tonumber(number)] end))
end

--- Refuses a fit that cannot be made, and otherwise makes the target ready for it.
---@param wanted Target
---@param name string
---@param options table
---@return boolean is_filled the fit aims at a matrix in which open pairs were filled in
local function make_ready(wanted, name, options)
    local refusal = family.refusal(wanted, name, options)
    if options.method == "likelihood" and not wanted.data then
        check.fail "a fit by likelihood needs the rows themselves; make the target from data"
    elseif refusal then
        check.fail("%s", refusal)
    elseif families.by_name[name].fits_matrix then
        moments.raw(wanted)
    end
    return wanted._survey.is_partial and families.by_name[name].fits_matrix
end

---@param wanted Target
---@param name string
---@param options table
---@param is_filled boolean
---@return table found as the core gives it, with more of the report's keys in `measured`
local function fit_in_core(wanted, name, options, is_filled)
    local paused = work.paused_seconds
    local found = work.run(options, function(run)
        run.by_likelihood, run.unmeasured = run.method == "likelihood", run.measure == false
        run.aim = run.aim or is_filled and wanted._moments or nil
        run.ridge, run.sparse = run.ridge or nil, run.sparse or nil
        run.raw_start = run.start and run.start._raw
        return core.fit(wanted._pairs, name, run, wanted.data and wanted.data._bits, wanted.weights)
    end)
    local measured = found.measured
    if measured then
        measured.seconds = measured.seconds - (work.paused_seconds - paused)
        measured.method, measured.repair = options.method, options.repair
        measured.ridge, measured.sparse = options.ridge or nil, options.sparse or nil
        measured.family = families.by_name[name].reported_as or name
    end
    return found
end

--- It seeks no rules, and the panels do not hear of it, since they would measure it.
---@param wanted Target
---@param name string
---@param options table with `measure = false`
---@return Model
function family.fit_unmeasured(wanted, name, options)
    local found = fit_in_core(wanted, name, options, make_ready(wanted, name, options))
    local fitted = model.wrap(found.raw, name, wanted.names)
    fitted.target, fitted.report = wanted, report.unmeasured(found.measured, wanted.names)
    return fitted
end

---@param wanted Target
---@param name string
---@param options table
---@return Model?
---@return Abandoned
local function fit_once(wanted, name, options)
    local kept, is_filled = options.rules, make_ready(wanted, name, options)
    local _ <close> = work.task()
    progress.emit { kind = "fitting", target = wanted, family = model.family_of(name) }
    local found = fit_in_core(wanted, name, options, is_filled)
    if not found.raw then
        return nil, found
    end
    local fitted, measured = model.wrap(found.raw, name, wanted.names), found.measured
    fitted.target, fitted._proof = wanted, found.proof
    fitted._achieved, fitted._measured_ones = found.achieved, found.ones
    if is_filled and not options.exact_only then
        measured.fill = fill.kind(fitted, measured, options)
    end
    if name == "lagged" then
        lagged.describe(measured, fitted._pairs)
    end
    fitted._rules = kept
    found.proof.why = found.proof.refuting and measured.reason
    rules.describe(measured, kept, wanted.names)
    -- A chain's proof is left to the verdict, which looks for a plainer one.
    local is_refuted = found.proof.refuting and measured.outcome ~= "met" and not measured.missed_by_rule
        and name ~= "lagged"
    fitted.report = report.new(measured, wanted.names, is_refuted and { impossible = measured.reason } or nil)
    progress.emit { kind = "fitted", model = fitted }
    return fitted
end

---@param fitted Model
---@return boolean
local function keeps_means(fitted)
    local found = fitted.report
    local noise = found.exact and 0 or found.standard_errors_allowed * found.mean_standard_error
    return found.max_mean_error <= found.tolerance + noise
end

--- The better of two models: one that meets the target, else one that keeps the means, else the one
--- of higher τ. A tie goes to the first.
---@generic M: Model|FittedLevelModel
---@param first M
---@param second M
---@return M
function family.better(first, second)
    local a, b = first.report, second.report
    if a.met or b.met then
        return a.met and first or second
    elseif keeps_means(first) ~= keeps_means(second) then
        return keeps_means(first) and first or second
    end
    return (b.tau or -b.max_corr_error) > (a.tau or -a.max_corr_error) + 1e-9 and second or first
end

--- The family and the options that keep the rules by construction, and then those that do not; or nothing, if
--- there is no such choice.
---@param wanted Target
---@param name string
---@param options table
---@return string?
---@return table?
local function ways_with_rules(wanted, name, options)
    local kept = options.raw_rules and options.rules
    if kept and name == "classes" and not options.hopeless then
        return (kept.has_nests or kept.needs_totals and wanted.data) and "recoded" or nil, options
    elseif options.method == "likelihood" or options.ridge then
        return nil
    elseif kept and families.by_name[name].keys[3] == "totals" then
        return name, check.merge(options, { leaves_rules = true })
    end
end

--- Whether giving up the rules could gain too little.
---@param found Report
---@return boolean
local function is_near(found)
    return found.outcome ~= "missed" or found.missed_by_rule
        or math.max(found.max_corr_error, found.max_mean_error) <= NEAR_MISS * found.tolerance
end

--- `options.order` is a list of numbers, or nil. With `options.aim`, the fit is to those moments,
--- and is still judged against the target. `options.draws_seed` varies the noise of an estimate.
--- A model that misses by far with its rules built in may come nearer without. Rows cannot show that it
--- never breaks them, so that one is not taken on an estimate that it is met.
---@param wanted Target
---@param name string
---@param options table
---@return Model? model nil if `options.impatient` let the fit give up
---@return Abandoned left if it did
function family.fit(wanted, name, options)
    local keeping, without = ways_with_rules(wanted, name, options)
    local first, left = fit_once(wanted, keeping or name, options)
    if not keeping or first and is_near(first.report) or options.impatient then
        return first, left
    end
    local second = assert(fit_once(wanted, name, assert(without)))
    if first and second.report.met and not second.report.exact then
        return first
    end
    return first and family.better(first, second) or second
end

return family
