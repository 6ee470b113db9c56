--- Fitting a family to a target.
local check = require "bitcorr.check"
local core = require "bitcorr.core"
local families = require "bitcorr.families"
local model = require "bitcorr.model"
local names = require "bitcorr.names"
local notes = require "bitcorr.notes"
local report = require "bitcorr.report"
local target = require "bitcorr.target"
local text = require "bitcorr.text"
local work = require "bitcorr.work"

local fit = {}

fit.families = { "auto", table.unpack(families.fitted) }
fit.methods = { "moments", "likelihood" }
fit.repairs = { "nearest", "shrink" }

fit.checks = check.merge(work.checks, {
    family = check.one_of(fit.families),
    method = check.one_of(fit.methods),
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

---@param fitted Model
local function note_separation(fitted)
    local separated = {}
    for k, variable in ipairs(fitted.report.separated or {}) do
        separated[k] = fitted.names[variable]
    end
    if #separated > 0 then
        notes.note("the data are separated for %s: earlier variables predict some values perfectly, so "
            .. "the likelihood has no finite maximum. Large coefficients stand for the limit",
            text.list(separated, "and", 5))
    end
end

--- The closest model that the options allow. It neither warns nor refuses.
---@param wanted Target
---@param options table checked already
---@return Model
function fit.closest(wanted, options)
    local family = (options.family or "auto") == "auto" and "logistic" or options.family
    local by_likelihood = options.method == "likelihood"
    if by_likelihood and not wanted.data then
        check.fail "a fit by likelihood needs the rows themselves; make the target from data"
    end
    local raw, achieved, fields = work.run(options, function(run)
        run.order = read_order(wanted, options.order)
        return core.fit(wanted._moments, family, run, by_likelihood and wanted.data._bits or nil,
            wanted.weights)
    end)
    local fitted = model.wrap(raw, family, wanted.names)
    fitted.target, fitted._achieved = wanted, achieved
    fitted.report = report.wrap(fields, wanted.names)
    fields.method, fields.repair = options.method or "moments", options.repair or "nearest"
    local impossible = not fields.met and target.impossible_pair(wanted)
    fields.reason = impossible and "the target is impossible: " .. impossible
        or not fields.met and report.explain(fitted.report) or nil
    note_separation(fitted)
    return fitted
end

--- The size of a miss, and its reason.
---@param fitted Model
---@return string
function fit.describe_miss(fitted)
    local reason = fitted.report.reason
    return report.headline(fitted.report) .. (reason and ": " .. reason or "")
end

--- A miss warns, unless `approximate` is set. A pair outside its bounds is then an error, and so is
--- a target at which the family is no distribution.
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
    if fitted.report.refused and not fitted.report.met and not options.approximate then
        check.fail("%s. For that weaker model, set approximate = true", fitted.report.reason)
    elseif not fitted.report.met and not options.approximate then
        notes.warn("%s. To accept that, set approximate = true", fit.describe_miss(fitted))
    end
    return fitted
end

return fit
