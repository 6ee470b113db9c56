--- `bc.means`: a mean for each row, from its covariates through a link.
local arrays = require "bitcorr.object.arrays"
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local text = require "bitcorr.util.text"

local LINKS = {
    logit = function(predictor) return 1 / (1 + math.exp(-predictor)) end,
    probit = core.normal_cdf,
    cloglog = function(predictor)
        local hazard = math.exp(predictor)
        return hazard < 1e-8 and hazard or 1 - math.exp(-hazard)
    end,
    log = math.exp,
    identity = function(predictor) return predictor end,
}

local check_link = check.one_of(check.sorted_keys(LINKS))
local check_finite = check.number(-1e100, 1e100)
local INDICATOR = { [true] = 1, [false] = 0 }

---@param covariates table<string, (number|boolean)[]>
---@param coefficients table<string, number>
---@return number[]
local function predictors(covariates, coefficients)
    local sums, keys = {}, check.sorted_keys(coefficients)
    for _, key in ipairs(keys) do
        local list = key ~= "intercept" and check.table(covariates[key], "the covariate " .. key) or {}
        if sums[1] and key ~= "intercept" and #list ~= #sums then
            check.fail("%s has %s, and the others %d; give one for each row", key,
                text.plural(#list, "value"), #sums)
        end
        local slope = check_finite(coefficients[key], "the coefficient " .. key)
        local what = "each value of " .. key
        for row = 1, #list do
            sums[row] = (sums[row] or 0) + slope * (INDICATOR[list[row]] or check_finite(list[row], what))
        end
    end
    return sums[1] and sums or check.fail "give at least one covariate with values, and its coefficient"
end

---@param covariates table<string, (number|boolean)[]> a list for each name
---@param coefficients table<string, number> by the same names, and `intercept`
---@param link? string logit by default
---@return Vector
return function(covariates, coefficients, link)
    for key in pairs(check.table(coefficients, "the coefficients")) do
        check.string(key, "each key of the coefficients")
    end
    local inverse = LINKS[check_link(link or "logit", "the link")]
    local means = predictors(check.table(covariates, "the covariates"), coefficients)
    for row, sum in ipairs(means) do
        means[row] = inverse(sum + (coefficients.intercept or 0))
        if means[row] < 0 or means[row] > 1 then
            check.fail("row %d gets the mean %s, outside 0 to 1; change the coefficients, or use logit", row,
                text.number(means[row]))
        end
    end
    return arrays.vector(means)
end
