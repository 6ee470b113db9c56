--- A target: the means and correlations that a user wants.
local arrays = require "bitcorr.object.arrays"
local check = require "bitcorr.util.checks"
local class = require "bitcorr.util.class"
local core = require "bitcorr.core"
local handle = require "bitcorr.util.handle"
local moments = require "bitcorr.object.moments"
local names = require "bitcorr.util.names"
local notes = require "bitcorr.util.notes"
local structured = require "bitcorr.object.structured"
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
---@field _witness? Model that has its moments
---@field _moments userdata
---@field _uniform? Uniform
---@field _structured? Structured
---@field _with_matrix? Target
local meta = handle.class("target", function(self, key)
    -- A target with a structure makes its matrix only if that is needed.
    if key ~= "_moments" then
        return nil
    elseif self.dim > core.max_dim then
        check.fail("this needs a matrix of all pairs, which takes at most %s variables, not %s; beyond "
            .. "that, check the target, or fit and sample %s", text.count(core.max_dim), text.count(self.dim),
            self._uniform and ("the %s family"):format(self._uniform.family) or "it with no family named")
    elseif self._structured then
        local all = {}
        for i = 1, self.dim do
            all[i] = i
        end
        self._moments = structured.moments(self._structured, all)
    else
        self._moments = moments.from_pairs(self:mean(), function(i, j)
            return uniform.corr(self._uniform, i - j)
        end)
    end
    return self._moments
end)

target.check = class.check("target", "bitcorr.target")

---@param self Target
---@return userdata
function meta.raw_moments(self)
    return self._moments
end

---@param self Target
---@return boolean
function target.is_long(self)
    return moments.is_long(self)
end

---@param raw userdata
---@param given_names? string[]
---@return Target
function target.wrap(raw, given_names)
    local dim = #raw:means()
    return setmetatable({ _moments = raw, dim = dim, names = names.complete(given_names, dim) }, meta)
end

---@param self Target
function target.note_degenerate_columns(self)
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

---@param structure Uniform
---@param variable_names string[] complete already
---@return Target
function target.of_uniform(structure, variable_names)
    local self = setmetatable({ dim = #variable_names, names = variable_names, _uniform = structure }, meta)
    if structure.mean % 1 == 0 then
        target.note_degenerate_columns(self)
    end
    return self
end

---@param structure Structured
---@param given_names? string[]
---@return Target
function target.of_structured(structure, given_names)
    local dim = #structure.means
    return setmetatable({ dim = dim, names = names.complete(given_names, dim), _structured = structure },
        meta)
end

--- The same target, for the families that need its matrix.
---@param self Target
---@return Target
function target.with_matrix(self)
    self._with_matrix = self._with_matrix or target.wrap(self._moments, self.names)
    self._with_matrix._is_latent = self._is_latent
    return self._with_matrix
end

--- The target of some of the variables. A structure gives it without making its own matrix.
---@param self Target
---@param variables integer[]
---@return Target
function target.part(self, variables)
    local kept = {}
    for k, index in ipairs(variables) do
        kept[k] = self.names[index]
    end
    return target.wrap(self._structured and structured.moments(self._structured, variables)
        or self._moments:subset(variables), kept)
end

---@class Overshoot the pair that is furthest outside its bounds
---@field i integer
---@field j integer
---@field corr number
---@field low number
---@field high number
---@field bound number the one that it is past
---@field excess number
---@field count integer of all pairs outside

---@param self Target
---@return Overshoot?
function target.overshoot(self)
    if self._structured then
        local survey = self._structured.by_lag and structured.survey(self._structured)
        local worst = survey and survey.count > 0 and target.overshoot(target.part(self, survey.pair))
        return worst and check.merge(worst, { i = survey.pair[1], j = survey.pair[2], count = survey.count })
            or nil
    end
    local raw = target.is_long(self) and uniform.pair(self._uniform, 1) or self._moments
    local count, i, j = raw:out_of_bounds()
    if count == 0 then
        return nil
    end
    local corr, low, high = raw:corr(i, j), raw:bounds(i, j)
    local bound = corr > high and high or low
    return { i = i, j = j, corr = corr, low = low, high = high, bound = bound,
        excess = math.abs(corr - bound), count = count }
end

--- Why the pair furthest outside its bounds is impossible; nil if no pair is outside.
---@param self Target
---@return string?
function target.impossible_pair(self)
    local worst = target.overshoot(self)
    if not worst then
        return nil
    end
    local digits = text.number(worst.corr) == text.number(worst.bound) and 10 or 6
    local reason = ("%s and %s, with means %s and %s, can only have a correlation from %s to %s, "
        .. "not %s"):format(self.names[worst.i], self.names[worst.j], text.number(self:mean(worst.i), 9),
        text.number(self:mean(worst.j), 9), text.number(worst.low, digits), text.number(worst.high, digits),
        text.number(worst.corr, 10))
    if worst.count > 1 then
        reason = ("%s (%s are out of range in all)"):format(reason, text.plural(worst.count, "pair"))
    end
    if worst.excess <= ROUNDING then
        local enough = math.max(10 ^ math.ceil(math.log(1.1 * worst.excess, 10)), core.exact_tolerance)
        reason = ("%s. Rounding may be why: for the bound itself, give %s. A fit goes to the bound if its "
            .. "tolerance is %s"):format(reason, text.exact(worst.bound), text.number(enough))
    end
    return reason
end

local bounds_meta = { __name = "bounds" }

---@param bounds {low: Matrix, high: Matrix, target: Target}
---@return string
function bounds_meta.__tostring(bounds)
    local self, rows = handle.record(bounds.target), { { "correlation of", "least", "target", "most" } }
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
---@param self Target
---@param i? string|integer
---@param j? string|integer
---@return number|table
---@return number?
function target.bounds(self, i, j)
    if i ~= nil or j ~= nil then
        local raw, row, column = moments.locate(self, i, j)
        return raw:bounds(row, column)
    end
    local raw, bounds = self._moments, { target = handle.of(self) }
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
    local means = self._uniform and { self._uniform.mean } or self:mean()
    local least, most = 1, 0
    for _, mean in ipairs(means) do
        least, most = math.min(least, mean), math.max(most, mean)
    end
    local rows, structure = { { "  means", span(least, most) } }, self._structured
    rows[2] = structure and { "  " .. (structure.scale or "latent"), structured.spec(structure) }
        or self.dim > 1 and { "  correlations", corr_span(self) } or nil
    local reason = target.impossible_pair(self)
    rows[3] = reason and { "  impossible", reason }
    return ("target of %s: %s\n%s%s"):format(text.plural(self.dim, "variable"),
        text.list(self.names, "and", 6), text.table(rows, { [2] = true }),
        self._remark and "\n" .. self._remark or "")
end

return target
