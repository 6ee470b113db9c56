--- Structures with one mean and one correlation, which need no matrix however long they are.
local core = require "bitcorr.core"
local text = require "bitcorr.util.text"

local uniform = {
    LONG = 200, -- beyond this many variables, the structure is used in place of the matrix
}

---@class Uniform
---@field family "exchangeable"|"markov"
---@field mean number
---@field rho number

---@param self Uniform
---@param lag integer
---@return number
function uniform.corr(self, lag)
    return (lag == 0 or self.family == "markov") and self.rho ^ lag or self.rho
end

--- The moments of two variables so far apart.
---@param self Uniform
---@param lag integer
---@return userdata
function uniform.pair(self, lag)
    local raw = core.moments { self.mean, self.mean }
    if self.mean % 1 > 0 then
        raw:set_corr(2, 1, uniform.corr(self, lag))
    end
    return raw
end

--- The least possible rho, if this one is less than that.
---@param self Uniform
---@param dim integer
---@return number?
function uniform.violated_limit(self, dim)
    local least = core.least_rho(self.family, dim, self.mean)
    return self.rho < least * (1 + 1e-9) and least or nil
end

---@param self Uniform
---@param dim integer
---@return string
function uniform.why_impossible(self, dim)
    return ("%s of mean %s cannot have a correlation below %s between %s"):format(
        text.plural(dim, "variable"), text.number(self.mean, 9),
        text.number(uniform.violated_limit(self, dim), 9),
        self.family == "markov" and "neighbours" or "all pairs, or their sum would vary too little")
end

return uniform
