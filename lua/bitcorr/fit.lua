--- Fitting a family to a target.
local check = require "bitcorr.check"
local core = require "bitcorr.core"
local families = require "bitcorr.families"
local model = require "bitcorr.model"
local names = require "bitcorr.names"
local notes = require "bitcorr.notes"
local report = require "bitcorr.report"
local target = require "bitcorr.target"
local work = require "bitcorr.work"

local fit = {}

fit.families = { "auto", table.unpack(families.names) }
fit.repairs = { "nearest", "shrink" }

fit.checks = check.merge(work.checks, {
    family = check.one_of(fit.families),
    approximate = check.boolean,
    repair = check.one_of(fit.repairs),
    tolerance = check.number(1e-14, 2),
    order = check.table,
    min_step = check.number(1e-12, 0.5),
    patterns = check.integer(16, 1 << 26),
})

---@param wanted Target
---@param order? (string|integer)[]
---@return integer[]?
local function read_order(wanted, order)
    if order and #order ~= wanted.dim then
        check.fail("order has %d entries; give each of the %d variables once", #order, wanted.dim)
    end
    return order and names.indices(wanted.names, order, "order")
end

--- The closest model that the options allow. It neither warns nor refuses.
---@param wanted Target
---@param options table checked already
---@return Model
function fit.closest(wanted, options)
    local family = (options.family or "auto") == "auto" and "logistic" or options.family
    local raw, achieved, fields = work.run(options, function(run)
        run.order = read_order(wanted, options.order)
        return core.fit(wanted._moments, family, run)
    end)
    local fitted = model.wrap(raw, family, wanted.names)
    fitted.target, fitted._achieved = wanted, achieved
    fitted.report = report.wrap(fields, wanted.names)
    fields.repair = options.repair or "nearest"
    if not fields.met then
        local impossible = target.impossible_pair(wanted)
        fields.reason = impossible and "the target is impossible: " .. impossible
            or report.explain(fitted.report)
    end
    return fitted
end

--- The size of a miss, and its reason.
---@param fitted Model
---@return string
function fit.describe_miss(fitted)
    local reason = fitted.report.reason
    return report.headline(fitted.report) .. (reason and ": " .. reason or "")
end

--- A miss warns, and a pair outside its bounds is an error, unless `approximate` is set.
---@param wanted Target
---@param options? table see docs/lua.md
---@return Model
function fit.fit(wanted, options)
    target.check(wanted, "the first argument of fit")
    options = check.options(options, fit.checks, "fit")
    local impossible = not options.approximate and target.impossible_pair(wanted)
    if impossible then
        check.fail("the target is impossible: %s. For the closest model, set approximate = true",
            impossible)
    end
    local fitted = fit.closest(wanted, options)
    if not fitted.report.met and not options.approximate then
        notes.warn("%s. To accept that, set approximate = true", fit.describe_miss(fitted))
    end
    return fitted
end

return fit
