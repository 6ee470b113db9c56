--- Long targets and models with a mean for each variable and no matrix: one latent factor, or a series by
--- lag.
local core = require "bitcorr.core"
local text = require "bitcorr.util.text"

local structured = {
    LONG = 1000, -- beyond this many variables, the structure is used in place of the matrix
}

--- As the parameters of the families `factor`, or `shocks` and `banded`.
---@class Structured
---@field means number[]
---@field rho? number the latent correlation of every pair
---@field by_lag? number[]
---@field scale? "corr"|"latent"|"odds_ratio" of `by_lag`
---@field strength? number multiplies a series' correlations

--- The moments of some of the variables.
---@param self Structured
---@param variables integer[]
---@return userdata
function structured.moments(self, variables)
    local means, all = {}, {}
    for k, i in ipairs(variables) do
        means[k], all[k] = self.means[i], k
    end
    local raw = core.moments(means)
    local set = raw["set_" .. (self.scale or "latent")]
    for k = 2, #variables do
        for l = 1, means[k] % 1 > 0 and k - 1 or 0 do
            local lag = math.abs(variables[k] - variables[l])
            local value = self.rho or self.by_lag[lag]
            if means[l] % 1 > 0 and lag == 0 then
                raw:set_corr(k, l, 1)
            elseif means[l] % 1 > 0 and value then
                set(raw, k, l, value)
            end
        end
    end
    raw:snap_to_bounds()
    return (self.strength or 1) < 1 and raw:subset(all, self.strength) or raw
end

local surveys = setmetatable({}, { __mode = "k" })

--- Of a series at full strength: its largest correlation in size, the multiple at which a pair meets its
--- bound, and how many pairs are out of range, with the worst.
---@param self Structured
---@return {largest: number, reach: number, count: integer, pair: integer[]}
function structured.survey(self)
    if not surveys[self] then
        local largest, reach, count, first, second = core.survey_series(#self.means, self)
        surveys[self] = { largest = largest, reach = reach, count = count, pair = { first, second } }
    end
    return surveys[self]
end

--- A series with each value nearer to independence, in digits that can be typed. An odds ratio's logarithm
--- is multiplied.
---@param self Structured
---@param multiple number
---@return Structured
function structured.weakened(self, multiple)
    local by_lag, is_ratio = {}, self.scale == "odds_ratio"
    for k, value in ipairs(self.by_lag) do
        by_lag[k] = tonumber(text.rounded(is_ratio and value ^ multiple or value * multiple,
            value > (is_ratio and 1 or 0) and math.floor or math.ceil)) + 0.0
    end
    return { means = self.means, by_lag = by_lag, scale = self.scale, strength = 1.0 }
end

--- As it would be typed.
---@param self Structured
---@return string
function structured.spec(self)
    local values = {}
    for k, value in ipairs(self.by_lag or {}) do
        values[k] = text.number(value)
    end
    return self.rho and text.number(self.rho) or "toeplitz:" .. text.shorten(table.concat(values, ","), 100)
end

return structured
