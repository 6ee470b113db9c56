--- A target of Metropolis-Hastings that is given as a Lua function.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local model = require "bitcorr.object.model"
local tables = require "bitcorr.object.tables"
local text = require "bitcorr.util.text"

local log_mass = {}

---@alias LogMass fun(pattern: integer[]): number

--- The same function, but one that can only give a number below infinity.
---@param given LogMass
---@return LogMass
function log_mass.checked(given)
    return function(pattern)
        local value = given(pattern)
        if type(value) ~= "number" or value ~= value or value == math.huge then
            check.fail("the log mass of {%s} is %s; it must be a number, or -math.huge for no mass",
                table.concat(pattern, ", "), text.quote(value))
        end
        return value
    end
end

--- The distribution that it stands for.
---@param given LogMass
---@param variable_names string[]
---@return Model
function log_mass.to_model(given, variable_names)
    local dim = check.integer(1, core.max_table_dim)(#variable_names, "the number of variables")
    local values, top, total, checked = {}, -math.huge, 0, log_mass.checked(given)
    for k = 1, 1 << dim do
        values[k] = checked(tables.pattern(k - 1, dim))
        top = math.max(top, values[k])
    end
    if top == -math.huge then
        check.fail "the log mass is -math.huge for every pattern; give some pattern a mass"
    end
    for k, value in ipairs(values) do
        values[k] = math.exp(value - top)
        total = total + values[k]
    end
    for k, value in ipairs(values) do
        values[k] = value / total
    end
    return model.new { family = "table", probabilities = values, names = variable_names }
end

return log_mass
