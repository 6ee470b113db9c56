--- `target:nearest()`: the nearest possible target with the same means.
local arrays = require "bitcorr.object.arrays"
local auto = require "bitcorr.solve.auto"
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local family = require "bitcorr.solve.family"
local moments = require "bitcorr.object.moments"
local target = require "bitcorr.object.target"
local text = require "bitcorr.util.text"
local verdict = require "bitcorr.solve.verdict"
local work = require "bitcorr.util.work"

local CHECKS = check.declare("nearest", work.checks)
local CHANGES_SHOWN = 6

-- The fit's means are off by up to a tenth of its tolerance, so its correlations could lie just
-- outside what the target's means allow. A step towards independence brings them inside.
local TOLERANCE, INWARD = 1e-8, 1 - 2e-8

--- The largest changes, as rows of a table.
---@param old Target
---@param new Target
---@return string[][]
local function largest_changes(old, new)
    local largest = {}
    for i = 2, old.dim do
        for j = 1, i - 1 do
            local size, place = math.abs(new.changes[i][j]), #largest + 1
            while place > 1 and size > largest[place - 1].size + 1e-9 do
                place = place - 1
            end
            if place <= CHANGES_SHOWN and size > 1e-6 then
                table.insert(largest, place, { size = size, ("    %s, %s"):format(old.names[j], old.names[i]),
                    text.fixed(old._moments:corr(i, j), 6), "→", text.fixed(new._moments:corr(i, j), 6) })
                largest[CHANGES_SHOWN + 1] = nil
            end
        end
    end
    return largest
end

---@param fitted? Model
---@param exact boolean
---@return string
local function label(fitted, exact)
    if not fitted then
        return "the target itself, which is possible"
    elseif exact then
        return "the nearest possible target"
    end
    local found = fitted.report
    return ("the nearest that a fit (%s) attained, which need not be the nearest possible%s"):format(
        fitted.family, found.exact and "" or ("; estimated, with standard errors up to %s"):format(
            text.number(found.corr_standard_error, 2)))
end

---@param self Target
---@param fitted? Model
---@return fun(i: integer, j: integer): number
local function correlations_of(self, fitted)
    return function(i, j)
        if not fitted then
            return self._moments:corr(i, j)
        end
        local low, high = self._moments:bounds(i, j)
        return INWARD * math.max(low, math.min(high, fitted._achieved:corr(i, j)))
    end
end

--- The result has `changes`, its correlations less these, and `exact`: whether it is the nearest
--- possible, and not only the nearest attained.
---@param self Target
---@param options? {threads: integer?, on_progress: function?}
---@return Target
return function(self, options)
    options = check.options(options, CHECKS, "nearest")
    local _ <close> = work.task "nearest"
    local small, fitted = self.dim <= core.max_program_dim, nil
    if verdict.quick(self, options).verdict ~= "feasible" then
        fitted = small and family.fit(self, "ising", check.merge(options, { tolerance = TOLERANCE }))
            or auto(self, check.merge(options, { approximate = true }))
    end
    local raw = moments.from_pairs(self._moments:means(), correlations_of(self, fitted))
    local new = target.wrap(raw, self.names)
    new.exact = small or not fitted
    new.changes = arrays.entitle("correlations, new less old", arrays.symmetric(self.names, function(i, j)
        return new._moments:corr(i, j) - self._moments:corr(i, j)
    end))
    local rows = largest_changes(self, new)
    new._remark = text.wrap("  This is " .. label(fitted, new.exact) .. ".", "  ")
        .. (#rows > 0 and " The largest changes in correlation:\n" .. text.table(rows) or "")
    return new
end
