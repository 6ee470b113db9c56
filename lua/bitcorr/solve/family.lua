--- One fit of one family, with nothing said and nothing refused.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local families = require "bitcorr.object.families"
local fit_uniform = require "bitcorr.solve.uniform_fit"
local model = require "bitcorr.object.model"
local progress = require "bitcorr.util.progress"
local report = require "bitcorr.object.report"
local work = require "bitcorr.util.work"

local family = {}

---@class Abandoned
---@field reason string
---@field steps table[] up to the one at which it gave up

--- `options.order` is a list of numbers, or nil. With `options.aim`, the fit is to those moments,
--- and is still judged against the target. `options.draws_seed` varies the noise of an estimate.
---@param wanted Target
---@param name string
---@param options table
---@return Model? model nil if `options.impatient` let the fit give up
---@return Abandoned?
function family.fit(wanted, name, options)
    local by_likelihood = options.method == "likelihood"
    if by_likelihood and not wanted.data then
        check.fail "a fit by likelihood needs the rows themselves; make the target from data"
    elseif families.by_name[name].is_long then
        return fit_uniform(wanted, name, options)
    end
    local _ <close> = work.task()
    progress.emit { kind = "fitting", target = wanted, family = name }
    local paused = work.paused_seconds
    local raw, achieved, measured, ones = work.run(options, function(run)
        run.by_likelihood = by_likelihood
        return core.fit(wanted._moments, name, run, wanted.data and wanted.data._bits, wanted.weights)
    end)
    if not raw then
        return nil, achieved
    end
    local fitted = model.wrap(raw, name, wanted.names)
    fitted.target, fitted._achieved, fitted._measured_ones = wanted, achieved, ones
    measured.seconds = measured.seconds - (work.paused_seconds - paused)
    measured.method, measured.repair = options.method or "moments", options.repair or "nearest"
    fitted.report = report.of_fit(measured, wanted.names)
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
---@param first Model
---@param second Model
---@return Model
function family.better(first, second)
    local a, b = first.report, second.report
    if a.met or b.met then
        return a.met and first or second
    elseif keeps_means(first) ~= keeps_means(second) then
        return keeps_means(first) and first or second
    end
    return (b.tau or -b.max_corr_error) > (a.tau or -a.max_corr_error) + 1e-9 and second or first
end

return family
