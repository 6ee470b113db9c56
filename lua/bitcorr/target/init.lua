--- A target: the means and correlations that a user wants.
local arrays = require "bitcorr.arrays"
local build = require "bitcorr.target.build"
local check = require "bitcorr.check"
local class = require "bitcorr.class"
local core = require "bitcorr.core"
local moments = require "bitcorr.moments"
local names = require "bitcorr.names"
local notes = require "bitcorr.notes"
local text = require "bitcorr.text"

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
---@field _moments userdata
local Target = {}
local meta = class.new("target", Target)

target.methods = Target
target.check = class.check("target", "bitcorr.target")

moments.add_methods(Target, function(self)
    return self._moments
end)

---@param raw userdata
---@param given_names? string[]
---@return Target
function target.wrap(raw, given_names)
    local dim = #raw:means()
    return setmetatable({ _moments = raw, dim = dim, names = names.complete(given_names, dim) }, meta)
end

---@param self Target
local function note_degenerate_columns(self)
    local constant, repeated, means = {}, {}, self._moments:means()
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

local CHECKS = check.declare("target", {
    mean = check.any, corr = check.any, odds_ratio = check.any, latent = check.any,
    moments = check.any, data = check.any, weights = check.any,
    dim = check.integer(1, core.max_dim), names = check.table,
})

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
    elseif options.weights ~= nil and options.data == nil then
        check.fail "weights belong to the rows of data; give data, or leave them out"
    end
    return sources[1]
end

--- A pair outside its bounds is accepted here, so that it can be looked into; `fit` refuses it.
---@param options table see docs/lua.md
---@return Target
function target.new(options)
    options = check.options(options, CHECKS, "target")
    local raw, found, rows, weights = build[source_of(options)](options)
    local self = target.wrap(raw, options.names or found)
    if options.dim and options.dim ~= self.dim then
        check.fail("dim is %d, but the target has %s; leave dim out", options.dim,
            text.plural(self.dim, "variable"))
    end
    self.data, self.weights = rows, weights
    note_degenerate_columns(self)
    return self
end

--- Why the pair furthest outside its bounds is impossible; nil if no pair is outside.
---@param self Target
---@return string?
function target.impossible_pair(self)
    local count, i, j = self._moments:out_of_bounds()
    if count == 0 then
        return nil
    end
    local means, wanted = self._moments:means(), self._moments:corr(i, j)
    local low, high = self._moments:bounds(i, j)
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
    local self, rows = bounds.target, { { "pair", "least", "target", "most" } }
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
    local raw = self._moments
    if i ~= nil or j ~= nil then
        return raw:bounds(names.index(self.names, i), names.index(self.names, j))
    end
    local bounds = { target = self }
    for side, key in ipairs { "low", "high" } do
        bounds[key] = arrays.symmetric(self.names, function(row, column)
            return row == column and 1.0 or (select(side, raw:bounds(row, column)))
        end)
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
function meta.__tostring(self)
    local means, low, high = self._moments:means(), math.huge, -math.huge
    for i = 2, self.dim do
        for j = 1, i - 1 do
            local corr = self._moments:corr(i, j)
            low, high = math.min(low, corr), math.max(high, corr)
        end
    end
    table.sort(means)
    local rows = { { "  means", span(means[1], means[self.dim]) } }
    rows[2] = self.dim > 1 and { "  correlations", span(low, high) } or nil
    local reason = target.impossible_pair(self)
    rows[3] = reason and { "  impossible", reason }
    return ("target of %s: %s\n%s%s"):format(text.plural(self.dim, "variable"),
        text.list(self.names, "and", 6), text.table(rows, { [2] = true }),
        self._remark and "\n" .. self._remark or "")
end

return target
