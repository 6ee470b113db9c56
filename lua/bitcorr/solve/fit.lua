--- Fitting a family to a target.
local auto = require "bitcorr.solve.auto"
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local distances = require "bitcorr.solve.distance"
local explain = require "bitcorr.solve.explain"
local families = require "bitcorr.object.families"
local family = require "bitcorr.solve.family"
local miss = require "bitcorr.solve.miss"
local names = require "bitcorr.util.names"
local notes = require "bitcorr.util.notes"
local order = require "bitcorr.solve.order"
local progress = require "bitcorr.util.progress"
local remarks = require "bitcorr.solve.remarks"
local report = require "bitcorr.object.report"
local rounding = require "bitcorr.solve.rounding"
local structured = require "bitcorr.solve.structured"
local target = require "bitcorr.object.target"
local text = require "bitcorr.util.text"
local verdict = require "bitcorr.solve.verdict"
local work = require "bitcorr.util.work"

local fit = {}

fit.families = { "auto", table.unpack(families.fitted) }
table.move({ "exchangeable", "markov", "factor", "shocks", "banded" }, 1, 5, #fit.families + 1, fit.families)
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

---@param fitted Model
---@param options table
---@return Diagnosis
local function diagnose(fitted, options)
    local wanted = fitted.target
    local finding = verdict.quick(wanted, options)
    local is_nearest = options.approximate and not finding.witness and fitted._achieved
    return { impossible = finding.certificate and explain.why(wanted, finding.certificate),
        possible = finding.witness ~= nil,
        distances = is_nearest and distances(wanted, fitted._achieved, finding, options) or nil }
end

---@param wanted Target
---@param options table
---@return string
local function family_for(wanted, options)
    local name = options.family or options.classes and "classes" or "auto"
    if name ~= "auto" or not wanted._uniform or not target.is_long(wanted) then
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

--- The families without a matrix that the options leave to a target. Beyond the size of a matrix, the
--- Gaussian copula is one of them.
---@param wanted Target
---@param name string
---@return string[]
local function structured_families(wanted, name)
    local own, kept = wanted._structured and structured.families(wanted._structured) or {}, {}
    for _, other in ipairs(own) do
        local is_gaussian = name == "gaussian" and other ~= "shocks" and wanted.dim > core.max_dim
        kept[#kept + 1] = (name == "auto" or name == other or is_gaussian) and other or nil
    end
    if not kept[1] and name ~= "auto" and families.by_name[name].is_structured then
        check.fail("the %s family is for more than 1,000 variables with %s; leave the family out", name,
            name == "factor" and "unequal means and one positive latent correlation" or "toeplitz or ma1")
    end
    return kept
end

---@param wanted Target
---@param options table
---@return Model
---@return string[]? tried by `auto`
local function search(wanted, options)
    local name = family_for(wanted, options)
    local without_matrix = options.method ~= "likelihood" and structured_families(wanted, name) or {}
    if without_matrix[1] then
        local fitted = structured.fit(wanted, without_matrix, options)
        if fitted.report.met or name ~= "auto" or wanted.dim > core.max_dim then
            return fitted
        end
    end
    if wanted._structured then
        wanted = target.with_matrix(wanted)
    end
    local run = check.merge(rounding.aimed(wanted, options))
    run.order = fit.read_order(wanted, options.order)
    if name == "auto" then
        return auto(wanted, run)
    end
    local fitted = family.fit(wanted, name, run)
    if options.order == "best" and fitted.order and not fitted.report.met then
        fitted = order.improve(fitted, run, verdict.quick(wanted, options).certificate ~= nil)
    end
    return fitted
end

--- The closest model that the options allow. It neither warns nor refuses.
---@param wanted Target
---@param options table checked already
---@param out_of_range? string why a pair is impossible, if that is to count as a miss whatever the errors
---@return Model
function fit.closest(wanted, options, out_of_range)
    local start = core.seconds() - work.paused_seconds
    local _ <close> = work.task "fit"
    local fitted, tried = search(wanted, options)
    local request = { tried = tried, out_of_range = out_of_range,
        seconds = core.seconds() - work.paused_seconds - start }
    if not fitted.report.met and not fitted.report.miss then
        request.diagnosis = diagnose(fitted, options)
    end
    fitted.report = report.of_request(fitted.report, request)
    note_separation(fitted)
    if not target.is_long(wanted) or not fitted._uniform and not fitted._structured then
        progress.emit { kind = "chosen", model = fitted }
    end
    return fitted
end

--- Fits, and says what the caller has to be told. A pair outside its range by more than the tolerance is
--- refused without a fit, unless `options.measure_refused` asks for the size of the miss.
---@param wanted Target
---@param options table checked already
---@param caller Caller
---@return Model?
---@return boolean accepted
function fit.request(wanted, options, caller)
    local out_of_range = rounding.refusal(wanted, options)
    if out_of_range and not miss.settle(miss.of_pair(out_of_range), options, caller) then
        return options.measure_refused and fit.closest(wanted, options, out_of_range) or nil, false
    end
    local fitted = fit.closest(wanted, options)
    out_of_range = not fitted.report.met and not options.approximate and target.impossible_pair(wanted)
    local accepted = miss.settle(out_of_range and miss.of_pair(out_of_range) or miss.of_model(fitted),
        options, caller)
    if fitted.report.met then
        rounding.note(wanted)
    end
    if accepted then
        remarks.on_fit(fitted, options)
    end
    return fitted, accepted
end

---@param wanted Target
---@param options? table see docs/lua.md
---@return Model
function fit.fit(wanted, options)
    target.check(wanted, "the first argument of fit")
    options = check.options(options, fit.checks, "fit")
    if fit.misuse(options) then
        check.fail("%s", fit.misuse(options))
    end
    return (fit.request(wanted, options, "lua"))
end

return fit
