--- The dependence of pairs as a user gives it: one number, a structure by lag, or a matrix.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local diagonal = require "bitcorr.read.diagonal"
local entries = require "bitcorr.read.entries"
local moments = require "bitcorr.object.moments"
local text = require "bitcorr.util.text"

local structure = {}

---@class Scale
---@field noun string
---@field low number
---@field high number
---@field independent number
---@field has_unit_diagonal? boolean

---@type table<string, Scale>
structure.scales = {
    corr = { noun = "a correlation", low = -1, high = 1, independent = 0, has_unit_diagonal = true },
    latent = { noun = "a latent correlation", low = -1, high = 1, independent = 0, has_unit_diagonal = true },
    odds_ratio = { noun = "an odds ratio", low = 0, high = math.huge, independent = 1 },
    cov = { noun = "a covariance", low = -0.25, high = 0.25, independent = 0 },
    kappa = { noun = "a kappa", low = -1, high = 1, independent = 0, has_unit_diagonal = true },
}

--- Each takes the numbers after its colon, and gives the value at a lag, or nil for independence.
---@type table<string, {count: integer?, at: fun(values: number[], lag: integer): number?}>
local BY_LAG = {
    ar1 = { count = 1, at = function(values, lag) return values[1] ^ lag end },
    ma1 = { count = 1, at = function(values, lag) return values[lag] end },
    toeplitz = { at = function(values, lag) return values[lag] end },
}

--- Numbers between commas, or nil.
---@param list string
---@return number[]?
function structure.numbers(list)
    local values = {}
    for word in (list .. ","):gmatch "([^,]*)," do
        local value = text.to_number(word)
        if not value then
            return nil
        end
        values[#values + 1] = value
    end
    return values
end

---@class Pairs
---@field at? fun(i: integer, j: integer): number for j < i
---@field value? number if every pair has it
---@field by_lag? number[] if pairs are independent beyond these
---@field input? MatrixInput in place of `at`; see `structure.of_matrix`

---@param name string
---@param list string
---@param scale Scale
---@return Pairs
local function by_lag(name, list, scale)
    local kind, values = BY_LAG[name], structure.numbers(list)
    if name == "ar1" and scale.independent ~= 0 then
        check.fail "odds ratios have no ar1; give one for each lag, as in toeplitz:4,2,1.5"
    elseif name == "ar1" and scale == structure.scales.cov then
        check.fail("covariances have no ar1; give one for each lag, as in toeplitz:0.1,0.05, or give ar1 "
            .. "as corr")
    elseif not values or kind.count and #values ~= kind.count then
        check.fail("%s takes %s, as in %s:%s, not %s", name,
            kind.count and "one number" or "numbers between commas", name,
            kind.count and "0.5" or "0.5,0.2", text.quote(list))
    end
    for _, value in ipairs(values) do
        check.number(scale.low, scale.high)(value, scale.noun)
    end
    return { at = function(i, j) return kind.at(values, i - j) or scale.independent end,
        by_lag = name ~= "ar1" and values or nil }
end

--- The moments from a matrix, once its diagonal has been checked against the means.
---@param input MatrixInput
---@param scale_name string
---@param means number[]
---@return userdata
function structure.of_matrix(input, scale_name, means)
    local scale = structure.scales[scale_name]
    local factor = scale_name == "cov" and diagonal.covariance_factor(input, means)
    if factor then
        scale = check.merge(scale, { low = 2 * scale.low, high = 2 * scale.high })
        return moments.from_pairs(means, function(i, j)
            return entries.entry(input, i, j, scale) / factor(i, j)
        end, scale_name)
    elseif scale.has_unit_diagonal then
        diagonal.require_ones(input, means, scale_name == "kappa" and "kappas" or "correlations")
    elseif scale_name == "odds_ratio" then
        diagonal.require_constant(input)
    end
    return entries.at_once(input, means, scale_name, scale)
        or moments.from_pairs(means, function(i, j) return entries.entry(input, i, j, scale) end, scale_name)
end

---@param spec number|string|number[][]
---@param scale_name string
---@param expected Expected
---@return Pairs
function structure.pairs(spec, scale_name, expected)
    local scale = structure.scales[scale_name]
    spec = type(spec) == "string" and (text.to_number(spec) or structure.numbers(spec)) or spec
    if type(spec) == "number" then
        local value = check.number(scale.low, scale.high)(spec, scale.noun)
        return { at = function() return value end, value = value }
    end
    if type(spec) == "string" and not core.exists(spec) then
        local name, list = spec:match "^(%w+):(.*)$"
        if not name then
            check.fail("%s is neither %s, a structure such as ma1:0.5, nor a file that exists",
                text.quote(spec), scale.noun)
        end
        return by_lag(check.one_of(check.sorted_keys(BY_LAG))(name:lower(), "a structure"), list, scale)
    end
    return { input = entries.from(spec, scale_name, expected) }
end

return structure
