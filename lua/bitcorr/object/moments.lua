--- The methods that targets, models and samples share: their means and correlations.
local arrays = require "bitcorr.object.arrays"
local core = require "bitcorr.core"
local names = require "bitcorr.util.names"
local uniform = require "bitcorr.object.uniform"

local moments = {}

--- By the name of the method.
moments.scales = {
    corr = { raw = "corr", title = "correlations of the 0/1 values" },
    moments = { raw = "cross", title = "cross-moments P(xi = xj = 1)" },
    odds_ratio = { raw = "odds_ratio", title = "odds ratios" },
    latent = { raw = "latent", title = "latent correlations, of normals cut at the means" },
}

--- The moments of two variables alone, from something too long for a matrix.
---@param self Target|Model|Sample
---@param i integer
---@param j integer
---@return userdata
local function pair_of_long(self, i, j)
    if self._uniform then
        return uniform.pair(self._uniform, math.abs(i - j))
    end
    return self._bits:columns { i, j }:moments {}
end

--- Moments that hold the pair, and its place in them.
---@param self Target|Model|Sample
---@param raw_of fun(self: table): userdata
---@param i string|integer
---@param j string|integer
---@return userdata, integer, integer
function moments.locate(self, raw_of, i, j)
    i, j = names.index(self.names, i), names.index(self.names, j)
    if self.dim > (self._uniform and uniform.LONG or core.max_dim) then
        return pair_of_long(self, i, j), 1, i == j and 1 or 2
    end
    return raw_of(self), i, j
end

---@param self Target|Model|Sample
---@param raw_of fun(self: table): userdata
---@return number[]
local function means_of(self, raw_of)
    if not self._uniform and (not self._bits or self.rows == 0) then
        return raw_of(self):means()
    end
    local means = {}
    for i = 1, self.dim do
        means[i] = self._uniform and self._uniform.mean or self._bits:common(i, self._bits, i) / self.rows
    end
    return means
end

--- Gives a class `mean([i])`, and a method `([i, j])` for each scale of dependence.
---@param methods table
---@param raw_of fun(self: table): userdata
function moments.add_methods(methods, raw_of)
    methods.mean = function(self, i)
        if i == nil then
            return arrays.vector(means_of(self, raw_of), self.names)
        end
        local raw, place = moments.locate(self, raw_of, i, i)
        return raw:means()[place]
    end
    for name, scale in pairs(moments.scales) do
        methods[name] = function(self, i, j)
            if i ~= nil or j ~= nil then
                local raw, row, column = moments.locate(self, raw_of, i, j)
                return raw[scale.raw](raw, row, column)
            end
            local raw = raw_of(self)
            return arrays.entitle(scale.title, arrays.symmetric(self.names, function(row, column)
                return raw[scale.raw](raw, row, column)
            end))
        end
    end
end

return moments
