--- The methods that targets, models and samples share: their means and correlations.
local arrays = require "bitcorr.object.arrays"
local core = require "bitcorr.core"
local names = require "bitcorr.util.names"
local structured = require "bitcorr.object.structured"
local uniform = require "bitcorr.object.uniform"

local moments = {}

--- By the name of the method.
moments.scales = {
    corr = { raw = "corr", title = "correlations of the 0/1 values" },
    moments = { raw = "cross", title = "cross-moments P(xi = xj = 1)" },
    odds_ratio = { raw = "odds_ratio", title = "odds ratios" },
    latent = { raw = "latent", title = "latent correlations, of normals cut at the means" },
    cov = { raw = "cov", title = "covariances of the 0/1 values" },
    kappa = { raw = "kappa", title = "Cohen's kappas" },
}

--- Whether its pairs are taken from a structure or from rows, and not from a matrix.
---@param self Target|Model|Sample
---@return boolean
function moments.is_long(self)
    return self._structured ~= nil or self.dim > (self._uniform and uniform.LONG or core.max_dim)
end

--- The moments of two variables alone, from something too long for a matrix.
---@param self Target|Model|Sample
---@param i integer
---@param j integer
---@return userdata
local function pair_of_long(self, i, j)
    if self._uniform then
        return uniform.pair(self._uniform, math.abs(i - j))
    elseif self._structured then
        return structured.moments(self._structured, { i, j })
    end
    return self._bits:columns { i, j }:moments {}
end

--- Pairs with a constant have no correlation, so none is asked for.
---@param means number[]
---@param at fun(i: integer, j: integer): number
---@param scale? string corr by default
---@return userdata
function moments.from_pairs(means, at, scale)
    local raw = core.moments(means)
    local set = raw["set_" .. (scale or "corr")]
    for i = 2, #means do
        for j = 1, means[i] % 1 > 0 and i - 1 or 0 do
            if means[j] % 1 > 0 then
                set(raw, i, j, at(i, j))
            end
        end
    end
    raw:snap_to_bounds()
    return raw
end

--- Each class keeps its own way to them in its metatable.
---@param self Target|Model|Sample
---@return userdata
function moments.raw(self)
    return getmetatable(self).raw_moments(self)
end

--- Moments that hold the pair, and its place in them.
---@param self Target|Model|Sample
---@param i string|integer
---@param j string|integer
---@return userdata, integer, integer
function moments.locate(self, i, j)
    i, j = names.index(self.names, i), names.index(self.names, j)
    if moments.is_long(self) then
        return pair_of_long(self, i, j), 1, i == j and 1 or 2
    end
    return moments.raw(self), i, j
end

---@param self Target|Model|Sample
---@return number[]
local function means_of(self)
    if self._structured then
        return table.move(self._structured.means, 1, self.dim, 1, {})
    elseif not self._uniform and (not self._bits or self.rows == 0) then
        return moments.raw(self):means()
    end
    local means = {}
    for i = 1, self.dim do
        means[i] = self._uniform and self._uniform.mean or self._bits:common(i, self._bits, i) / self.rows
    end
    return means
end

---@param self Target|Model|Sample
---@param i? string|integer
---@return Vector|number
function moments.mean(self, i)
    if i == nil then
        return arrays.vector(means_of(self), self.names)
    end
    local raw, place = moments.locate(self, i, i)
    return raw:means()[place]
end

-- A method for each scale, which gives a matrix, or the number for one pair.
for name, scale in pairs(moments.scales) do
    ---@param self Target|Model|Sample
    ---@param i? string|integer
    ---@param j? string|integer
    ---@return Matrix|number
    moments[name] = function(self, i, j)
        if i ~= nil or j ~= nil then
            local raw, row, column = moments.locate(self, i, j)
            return raw[scale.raw](raw, row, column)
        end
        local raw = moments.raw(self)
        return arrays.entitle(scale.title, arrays.symmetric(self.names, function(row, column)
            return raw[scale.raw](raw, row, column)
        end))
    end
end

return moments
