--- A target: the means and correlations that a user wants.
local arrays = require "bitcorr.object.arrays"
local build = require "bitcorr.read.target_moments"
local check = require "bitcorr.util.checks"
local class = require "bitcorr.util.class"
local core = require "bitcorr.core"
local data = require "bitcorr.read.data"
local moments = require "bitcorr.object.moments"
local names = require "bitcorr.util.names"
local notes = require "bitcorr.util.notes"
local text = require "bitcorr.util.text"
local uniform = require "bitcorr.object.uniform"

local target = {}

-- A correlation this far out of bounds may be a bound that was printed to two or more places.
local ROUNDING = 0.005
local PAIRS_SHOWN = 45

---@class Target
---@field dim integer
---@field names string[]
---@field data? Sample the rows that it was taken from
---@field weights? number[] of those rows
---@field seed? integer of a random target
---@field _remark? string printed below it
---@field _is_latent? boolean it was given by the correlations of latent normals
---@field _moments userdata
---@field _uniform? Uniform
---@field _recipe? table the options that make the moments, if they are left until they are needed
local Target = {}
local meta = class.new("target", Target, function(self, key)
    if key == "_moments" then
        if self.dim > core.max_dim then
            check.fail("this needs a matrix of all pairs, which takes at most %s variables, not %s; beyond "
                .. "that, check the target, or fit and sample the %s family", text.count(core.max_dim),
                text.count(self.dim), self._uniform.family)
        end
        self._moments = build.mean(self._recipe)
        return self._moments
    end
end)

target.methods = Target
target.check = class.check("target", "bitcorr.object.target")

---@param self Target
---@return userdata
local function raw_moments(self)
    return self._moments
end

moments.add_methods(Target, raw_moments)

---@param self Target
---@return boolean
function target.is_long(self)
    return self._uniform ~= nil and self.dim > uniform.LONG
end

---@param raw userdata
---@param given_names? string[]
---@return Target
function target.wrap(raw, given_names)
    local dim = #raw:means()
    return setmetatable({ _moments = raw, dim = dim, names = names.complete(given_names, dim) }, meta)
end

---@param self Target
local function note_degenerate_columns(self)
    local constant, repeated, means = {}, {}, self:mean()
    for i, mean in ipairs(means) do
        if mean % 1 == 0 then
            constant[#constant + 1] = self.names[i]
        end
        for j = 1, self.data and i - 1 or 0 do
            if self._moments:corr(i, j) == 1 then
                repeated[#repeated + 1] = self.names[i] .. " repeats " .. self.names[j]
                break
            end
        end
    end
    if #constant > 0 then
        notes.note("%s %s constant; a constant's correlations are undefined, and shown as 0",
            text.list(constant, "and", 5), #constant == 1 and "is" or "are")
    end
    if #repeated > 0 then
        notes.note("%s", text.list(repeated, "and", 5))
    end
end

local CHECKS = check.declare("target", check.merge(data.checks, {
    mean = check.any, corr = check.any, odds_ratio = check.any, latent = check.any,
    moments = check.any, data = check.any, pairwise = check.boolean, flat = check.one_of { "lower", "upper" },
    dim = check.integer(1, core.max_long_dim), names = check.table,
}))

--- Which builder the options call for.
---@param options table
---@return string
local function source_of(options)
    local sources = {}
    sources[1] = (options.mean or options.corr or options.odds_ratio or options.latent) and "mean" or nil
    sources[#sources + 1] = options.moments ~= nil and "moments" or nil
    sources[#sources + 1] = options.data ~= nil and "data" or nil
    if #sources ~= 1 then
        check.fail "a target takes exactly one of: mean with corr, moments, data"
    end
    for key in pairs(options.data == nil and options or {}) do
        if key == "pairwise" or data.checks[key] and key ~= "separator" then
            check.fail("%s belongs to the rows of data; give data, or leave it out", key)
        end
    end
    return sources[1]
end

---@param options table
---@param family string
---@return Target
local function new_uniform(options, family)
    local dim, pair = options.dim or #options.names, build.mean(check.merge(options, { dim = 2 }))
    local self = setmetatable({ dim = dim, names = names.complete(options.names, dim),
        _uniform = { family = family, mean = pair:means()[1], rho = pair:corr(1, 2) },
        _is_latent = options.latent ~= nil, _recipe = check.merge(options, { dim = dim }) }, meta)
    if self._uniform.mean % 1 == 0 then
        note_degenerate_columns(self)
    end
    return self
end

--- A pair outside its bounds is accepted here, so that it can be looked into; `fit` refuses it.
---@param options table see docs/lua.md
---@return Target
function target.new(options)
    options = check.options(options, CHECKS, "target")
    local source, family = source_of(options), uniform.family_for(options)
    if family then
        return new_uniform(options, family)
    elseif (options.dim or 0) > core.max_dim then
        check.fail("dim is %d; beyond %d, give one mean, and one correlation or ar1:R", options.dim,
            core.max_dim)
    end
    local raw, found, rows, weights = build[source](options)
    local self = target.wrap(raw, options.names or found)
    if options.dim and options.dim ~= self.dim then
        check.fail("dim is %d, but the target has %s; leave dim out", options.dim,
            text.plural(self.dim, "variable"))
    end
    self.data, self.weights, self._is_latent = rows, weights, options.latent ~= nil
    note_degenerate_columns(self)
    return self
end

--- Why the pair furthest outside its bounds is impossible; nil if no pair is outside.
---@param self Target
---@return string?
function target.impossible_pair(self)
    local raw = target.is_long(self) and uniform.pair(self._uniform, 1) or self._moments
    local count, i, j = raw:out_of_bounds()
    if count == 0 then
        return nil
    end
    local means, wanted = raw:means(), raw:corr(i, j)
    local low, high = raw:bounds(i, j)
    local nearest = wanted > high and high or low
    local reason = ("%s and %s, with means %s and %s, can only have a correlation from %s to %s, "
        .. "not %s"):format(self.names[i], self.names[j], text.number(means[i], 9),
        text.number(means[j], 9), text.number(low), text.number(high), text.number(wanted, 10))
    if count > 1 then
        reason = ("%s (%s are out of range in all)"):format(reason, text.plural(count, "pair"))
    end
    if math.abs(wanted - nearest) <= ROUNDING then
        reason = ("%s. Rounding may be why: for the bound itself, give %s"):format(reason,
            text.exact(nearest))
    end
    return reason
end

local bounds_meta = { __name = "bounds" }

---@param bounds {low: Matrix, high: Matrix, target: Target}
---@return string
function bounds_meta.__tostring(bounds)
    local self, rows = bounds.target, { { "correlation of", "least", "target", "most" } }
    for i = 2, self.dim do
        for j = 1, math.min(i - 1, PAIRS_SHOWN + 1 - #rows) do
            local low, wanted, high = bounds.low[i][j], self._moments:corr(i, j), bounds.high[i][j]
            rows[#rows + 1] = { self.names[j] .. ", " .. self.names[i], ("%.6f"):format(low),
                ("%.6f"):format(wanted), ("%.6f"):format(high),
                (wanted < low or wanted > high) and "out of range" or nil }
        end
    end
    local count = self.dim * (self.dim - 1) // 2
    return text.table(rows) .. (count > PAIRS_SHOWN and "\n… " .. text.plural(count, "pair") or "")
end

--- The least and most correlation that the means allow: of one pair, or of all as `low` and `high`.
---@param i? string|integer
---@param j? string|integer
---@return number|table
---@return number?
function Target:bounds(i, j)
    if i ~= nil or j ~= nil then
        local raw, row, column = moments.locate(self, raw_moments, i, j)
        return raw:bounds(row, column)
    end
    local raw, bounds = self._moments, { target = self }
    for side, key in ipairs { "low", "high" } do
        bounds[key] = arrays.entitle(("%s correlations that the means allow"):format(side == 1 and "least"
            or "greatest"), arrays.symmetric(self.names, function(row, column)
            return row == column and 1.0 or (select(side, raw:bounds(row, column)))
        end))
    end
    return setmetatable(bounds, bounds_meta)
end

---@param low number
---@param high number
---@return string
local function span(low, high)
    if text.number(low) == text.number(high) then
        return "all " .. text.number(low)
    end
    return ("from %s to %s"):format(text.number(low), text.number(high))
end

---@param self Target
---@return string
local function corr_span(self)
    local low, high, is_long = math.huge, -math.huge, target.is_long(self)
    for i = 2, self.dim do
        for j = 1, is_long and 1 or i - 1 do
            local corr = is_long and uniform.corr(self._uniform, i - j) or self._moments:corr(i, j)
            low, high = math.min(low, corr), math.max(high, corr)
        end
    end
    return span(low, high)
end

---@param self Target
---@return string
function meta.__tostring(self)
    local means = self._uniform and { self._uniform.mean } or self._moments:means()
    table.sort(means)
    local rows = { { "  means", span(means[1], means[#means]) } }
    rows[2] = self.dim > 1 and { "  correlations", corr_span(self) } or nil
    local reason = target.impossible_pair(self)
    rows[3] = reason and { "  impossible", reason }
    return ("target of %s: %s\n%s%s"):format(text.plural(self.dim, "variable"),
        text.list(self.names, "and", 6), text.table(rows, { [2] = true }),
        self._remark and "\n" .. self._remark or "")
end

return target
