--- What needs no normalising constant, and so serves an Ising model of any size.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local model = require "bitcorr.object.model"
local names = require "bitcorr.util.names"

local Model = model.methods

--- The log of the mass, up to a constant: Σ a_ij x_i x_j for an Ising model, and otherwise `log_prob`.
---@param rows Patterns
---@return number|Vector
function Model:log_mass(rows)
    return model.for_patterns(self, rows, function(bits)
        return self._raw:energies(bits) or (self._raw:log_probs(bits, {}))
    end)
end

--- The log masses of a pattern with one variable set to 0 and to 1.
---@param self Model
---@param variable string|integer
---@param pattern integer[] with or without a value for that variable
---@return number
---@return number
local function both_ways(self, variable, pattern)
    local i = names.index(self.names, variable)
    local zero = table.move(check.table(pattern, "the pattern"), 1, #pattern, 1, {})
    if #zero == self.dim - 1 then
        table.insert(zero, i, 0)
    end
    local one = table.move(zero, 1, #zero, 1, {})
    zero[i], one[i] = 0, 1
    return table.unpack(self:log_mass { zero, one })
end

--- The probability that a variable is 1, given all the others.
---@param variable string|integer
---@param pattern integer[]
---@return number
function Model:conditional(variable, pattern)
    local zero, one = both_ways(self, variable, pattern)
    if zero == -math.huge and one == -math.huge then
        check.fail "the model rules out these values of the other variables, so nothing follows from them"
    end
    return 1 / (1 + math.exp(zero - one))
end

--- `log_mass` with one variable summed out.
---@param variable string|integer
---@param pattern integer[]
---@return number
function Model:log_mass_without(variable, pattern)
    local zero, one = both_ways(self, variable, pattern)
    local top = math.max(zero, one)
    return top == -math.huge and top or top + math.log(1 + math.exp(-math.abs(zero - one)))
end

--- A logistic model that is close to this Ising model, if its couplings are weak.
---@return Model
function Model:cox_wermuth()
    if self.family ~= "ising" then
        check.fail("the Cox-Wermuth reduction is of an ising model, and this one is %s", self.family)
    end
    return model.new { family = "logistic", coefficients = core.cox_wermuth(self._raw), names = self.names }
end
