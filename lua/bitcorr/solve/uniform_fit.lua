--- The fit of a target with one mean and one correlation, which is a closed form.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local model = require "bitcorr.object.model"
local report = require "bitcorr.object.report"
local uniform = require "bitcorr.object.uniform"

local NEEDS = { exchangeable = "one correlation for all pairs", markov = "corr = ar1:R" }

---@param wanted Uniform
---@param attained Uniform
---@param dim integer
---@return number size
---@return integer lag
local function worst_error(wanted, attained, dim)
    local worst, at = 0.0, 1
    for lag = 1, wanted.rho ~= attained.rho and wanted.family == "markov" and dim - 1 or 1 do
        local gap = math.abs(uniform.corr(wanted, lag) - uniform.corr(attained, lag))
        worst, at = math.max(worst, gap), gap > worst and lag or at
    end
    return worst, at
end

---@param wanted Target
---@param name string
---@param options table
---@return Model
return function(wanted, name, options)
    local asked, dim = wanted._uniform, wanted.dim
    if not asked or asked.family ~= name then
        check.fail("the %s family needs one mean, %s, and dim; otherwise use logistic", name, NEEDS[name])
    end
    local least = uniform.violated_limit(asked, dim)
    local fitted = model.wrap(core.model(name, dim, { probability = asked.mean, rho = least or asked.rho }),
        name, wanted.names)
    local size, lag = worst_error(asked, fitted._uniform, dim)
    local measured = { family = name, tolerance = options.tolerance or core.exact_tolerance,
        max_corr_error = size, max_mean_error = 0.0, worst_pair = { 1, 1 + lag }, worst_mean = 1,
        repaired = least ~= nil }
    if asked.rho ~= 0 and (size == 0 or name == "exchangeable") then
        measured.tau = 1 - size / math.abs(asked.rho)
    end
    fitted.target = wanted
    fitted.report = report.of_closed_form(measured, wanted.names, function()
        return uniform.why_impossible(asked, dim)
    end)
    return fitted
end
