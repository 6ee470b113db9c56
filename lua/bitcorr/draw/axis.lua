--- The scale of one axis of a chart.
local text = require "bitcorr.util.text"

local axis = {}

---@class AxisSpec
---@field label? string
---@field min? number
---@field max? number
---@field log? boolean
---@field whole? boolean its ticks are whole numbers

---@class Axis
---@field low number after the logarithm, on a log scale
---@field high number
---@field spec AxisSpec
local Axis = {}
Axis.__index = Axis

--- Nil for a value that has no place on the axis.
---@param spec AxisSpec
---@param value? number
---@return number?
local function transform(spec, value)
    value = value and spec.log and math.log(value, 10) or value
    return value and math.abs(value) < 1e300 and value or nil
end

---@param spec? AxisSpec
---@param lists number[][]
---@return Axis
function axis.new(spec, lists)
    spec = spec or {}
    local low, high = math.huge, -math.huge
    for _, list in ipairs(lists) do
        for _, value in ipairs(list) do
            value = transform(spec, value)
            low, high = math.min(low, value or low), math.max(high, value or high)
        end
    end
    if spec.log then
        low, high = low // 1, -(-high // 1)
    end
    low = transform(spec, spec.min) or math.abs(low) < math.huge and low or 0
    high = transform(spec, spec.max) or high
    if high - low > 1e-12 * math.abs(low) + 1e-300 then
        return setmetatable({ low = low + 0.0, high = high + 0.0, spec = spec }, Axis)
    end
    return setmetatable({ low = low + 0.0, high = low + math.max(1, math.abs(low)), spec = spec }, Axis)
end

--- From 0 to 1 along the axis, or beyond; nil if the value has no place.
---@param value number
---@return number?
function Axis:share(value)
    local place = transform(self.spec, value)
    return place and (place - self.low) / (self.high - self.low)
end

--- The digits that tell the ticks apart, if the usual six do not.
---@return integer?
function Axis:digits()
    local size = math.max(math.abs(self.low), math.abs(self.high))
    local digits = math.ceil(math.log(size / (self.high - self.low), 10)) + 2
    return not self.spec.log and digits > 6 and digits or nil
end

--- A round distance that gives about `most` ticks, or fewer.
---@param most integer
---@return number
function Axis:step(most)
    local least = (self.high - self.low) / math.max(1, most - 1)
    local unit = 10 ^ math.floor(math.log(least, 10))
    local step = unit * (least <= unit and 1 or least <= 2 * unit and 2 or least <= 5 * unit and 5 or 10)
    return (self.spec.log or self.spec.whole) and math.max(step, 1) or step
end

---@param most integer
---@return {share: number, label: string}[]
function Axis:ticks(most)
    local span, step, ticks = self.high - self.low, self:step(most), {}
    for k = math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9) do
        ticks[#ticks + 1] = { share = (k * step - self.low) / span,
            label = text.number(self.spec.log and 10 ^ (k * step) or k * step, self:digits()) }
    end
    if #ticks < 2 then
        for k, place in ipairs { self.low, self.high } do
            ticks[k] = { share = k - 1,
                label = text.number(self.spec.log and 10 ^ place or place, self:digits() or 3) }
        end
    end
    return ticks
end

return axis
