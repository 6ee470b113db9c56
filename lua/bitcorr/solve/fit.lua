--- Fitting a family to a target.
local auto = require "bitcorr.solve.auto"
local check = require "bitcorr.util.checks"
local class = require "bitcorr.util.class"
local core = require "bitcorr.core"
local explain = require "bitcorr.solve.explain"
local families = require "bitcorr.object.families"
local family = require "bitcorr.solve.family"
local names = require "bitcorr.util.names"
local notes = require "bitcorr.util.notes"
local order = require "bitcorr.solve.order"
local remarks = require "bitcorr.solve.remarks"
local report = require "bitcorr.object.report"
local target = require "bitcorr.object.target"
local text = require "bitcorr.util.text"
local verdict = require "bitcorr.solve.verdict"
local work = require "bitcorr.util.work"

local fit = {}

fit.families = { "auto", table.unpack(families.fitted) }
table.move({ "exchangeable", "markov" }, 1, 2, #fit.families + 1, fit.families)
fit.methods = { "moments", "likelihood" }
fit.repairs = { "nearest", "shrink" }

fit.checks = check.declare("fit", check.merge(work.checks, {
    family = check.one_of(fit.families),
    method = check.one_of(fit.methods),
    approximate = check.boolean,
    repair = check.one_of(fit.repairs),
    tolerance = check.number(1e-14, 2),
    order = check.that('a list of the variables, or "best"', function(value)
        return (value == "best" or type(value) == "table") and value or nil
    end),
    min_step = check.number(1e-12, 0.5),
    patterns = check.integer(16, 1 << 26),
    classes = check.integer(1, 1 << 20),
    plain = check.boolean,
    rows = check.integer(1000, 1 << 40),
}))

---@param wanted Target
---@param given? (string|integer)[]|"best"
---@return integer[]?
function fit.read_order(wanted, given)
    if type(given) ~= "table" then
        return nil
    elseif #given ~= wanted.dim then
        check.fail("order has %d entries; give each of the %d variables once, or best", #given, wanted.dim)
    end
    return names.indices(wanted.names, given, "order")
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

--- Says which kind of miss it is, ahead of the family's own reason.
---@param fitted Model
---@param options table
local function diagnose(fitted, options)
    local found, finding = fitted.report, verdict.quick(fitted.target, options)
    if finding.certificate then
        found.miss = "impossible"
        found.reason = "the target is impossible: " .. explain.why(fitted.target, finding.certificate)
            .. (found.refused and ". Also, " .. found.reason or "")
    elseif found.outcome == "undecided" then
        found.miss = "undecided"
    elseif finding.witness then
        found.miss = "beyond_family"
        found.reason = "the target is possible, but " .. found.reason
    else
        found.miss = "undecided"
        found.reason = "it is undecided whether the target is possible, and " .. found.reason
    end
end

---@param wanted Target
---@param options table
---@return string
local function family_for(wanted, options)
    local name = options.family or options.classes and "classes" or "auto"
    if name ~= "auto" or not target.is_long(wanted) then
        return name
    elseif wanted._is_latent and wanted.dim <= core.max_dim and wanted._uniform.rho > 0 then
        return "gaussian"
    end
    return wanted._uniform.family
end

--- Why the options do not go together, if they do not.
---@param options table
---@return string?
function fit.misuse(options)
    local name = options.family
    if options.classes and name and name ~= "auto" and name ~= "classes" then
        return ("only the classes family has a number of classes, and not %s; leave one out"):format(name)
    end
end

--- The closest model that the options allow. It neither warns nor refuses.
---@param wanted Target
---@param options table checked already
---@return Model
function fit.closest(wanted, options)
    local start, run = core.seconds() - work.paused_seconds, check.merge(options)
    local name = family_for(wanted, options)
    run.order = fit.read_order(wanted, options.order)
    local _ <close> = work.task "fit"
    local fitted = name == "auto" and auto(wanted, run) or family.fit(wanted, name, run)
    if name ~= "auto" and options.order == "best" and fitted.order and not fitted.report.met then
        fitted = order.improve(fitted, run, verdict.quick(wanted, options).certificate ~= nil)
    end
    fitted.report.seconds = core.seconds() - work.paused_seconds - start
    if not fitted.report.met and not fitted.report.miss then
        diagnose(fitted, options)
    end
    note_separation(fitted)
    if not target.is_long(wanted) or not fitted._uniform then
        work.announce("chosen", fitted)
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

--- A miss warns, unless `approximate` is set. A pair outside its bounds is then an error, and so is
--- a target at which the family is no distribution.
---@param wanted Target|Design
---@param options? table see docs/lua.md
---@return Model|DesignModel
function fit.fit(wanted, options)
    if class.of(wanted) == "design" then
        return require("bitcorr.design.model").fit(wanted, check.options(options, fit.checks, "fit"))
    end
    target.check(wanted, "the first argument of fit")
    options = check.options(options, fit.checks, "fit")
    if fit.misuse(options) then
        check.fail("%s", fit.misuse(options))
    end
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
    remarks.on_fit(fitted, options)
    return fitted
end

return fit
