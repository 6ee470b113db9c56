--- Samples with exact counts, whose own moments are as near the target as their size permits.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local model = require "bitcorr.object.model"
local notes = require "bitcorr.util.notes"
local tables = require "bitcorr.object.tables"
local text = require "bitcorr.util.text"

--- In the words of a miss, for the mean or the correlation that is furthest off.
---@param self Model
---@param wanted userdata
---@param found userdata
---@param count integer
---@return string?
local function describe_gap(self, wanted, found, count)
    local means, rounded, worst, gap = wanted:means(), found:means(), core.exact_tolerance, nil
    ---@param size number
    ---@param what string
    ---@param value number
    ---@param aim number
    ---@param step number the change that one row makes
    local function consider(size, what, value, aim, step)
        if size > worst then
            local other = size < step and "; the next value is "
                .. text.number(value + (value < aim and step or -step), 4) or ""
            worst = size
            gap = ("%s is %s for %s%s"):format(what, text.number(value, 4), text.number(aim), other)
        end
    end
    for i, mean in ipairs(rounded) do
        consider(math.abs(mean - means[i]), "the mean of " .. self.names[i], mean, means[i], 1 / count)
        for j = 1, i - 1 do
            local value, aim = found:corr(i, j), wanted:corr(i, j)
            local spread = math.sqrt(mean * (1 - mean) * rounded[j] * (1 - rounded[j]) + 1e-300)
            local what = ("the correlation of %s and %s"):format(self.names[j], self.names[i])
            consider(math.abs(value - aim), what, value, aim, 1 / count / spread)
        end
    end
    return gap
end

---@param self Model
---@param count integer
---@param seed integer
---@param run table
---@return userdata bits
---@return string method
return function(self, count, seed, run)
    if self.dim > core.max_counted_dim or count == 0 then
        check.fail("exact counts take at most %d variables and at least one row; draw an ordinary sample",
            core.max_counted_dim)
    end
    local is_met = self.target and self.report and self.report.met
    local wanted = is_met and self.target._moments or model.raw_moments(self)
    local bits, is_nearest = core.exact_counts(tables.of(self), wanted, count, seed, run)
    local gap = describe_gap(self, wanted, bits:moments {}, count)
    if gap then
        notes.warn("%s %s: at worst, %s", text.plural(count, "row"),
            is_nearest and "cannot have these moments exactly" or "came no nearer in a search", gap)
    end
    return bits, "with exact counts"
end
