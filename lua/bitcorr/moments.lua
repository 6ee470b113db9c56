--- The methods that targets, models and samples share: their means and correlations.
local arrays = require "bitcorr.arrays"
local names = require "bitcorr.names"

local moments = {}

---@param self table
---@param raw userdata
---@param method string
---@param i? string|integer
---@param j? string|integer
---@return Matrix|number
local function pairwise(self, raw, method, i, j)
    if i ~= nil or j ~= nil then
        return raw[method](raw, names.index(self.names, i), names.index(self.names, j))
    end
    return arrays.symmetric(self.names, function(row, column)
        return raw[method](raw, row, column)
    end)
end

local SCALES = { corr = "corr", moments = "cross", odds_ratio = "odds_ratio", latent = "latent" }

--- Gives a class `mean([i])`, and a method `([i, j])` for each scale of dependence.
---@param methods table
---@param raw_of fun(self: table): userdata
function moments.add_methods(methods, raw_of)
    methods.mean = function(self, i)
        local means = raw_of(self):means()
        return i ~= nil and means[names.index(self.names, i)] or arrays.vector(means, self.names)
    end
    for name, raw_method in pairs(SCALES) do
        methods[name] = function(self, i, j)
            return pairwise(self, raw_of(self), raw_method, i, j)
        end
    end
end

return moments
