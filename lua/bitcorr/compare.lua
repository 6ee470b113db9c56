--- Every family, fitted to one target.
local check = require "bitcorr.check"
local families = require "bitcorr.families"
local fit = require "bitcorr.fit"
local tables = require "bitcorr.theory.tables"
local target = require "bitcorr.target"
local text = require "bitcorr.text"

local compare = {}

local MOST_ENTROPY_DIM = 20

--- The keys of a row, but for its `model`.
compare.keys = {
    "family", "met", "exact", "tau", "max_corr_error", "max_mean_error", "entropy", "seconds", "reason",
}

---@class Comparison: table[] a row for each family, also under its name
local meta = { __name = "comparison" }

---@param self Comparison
---@param key any
---@return table?
function meta.__index(self, key)
    for k = 1, type(key) == "string" and #self or 0 do
        if self[k].family == key then
            return self[k]
        end
    end
end

---@param value? number
---@param format string
---@return string
local function cell(value, format)
    return value and format:format(value) or "-"
end

--- A paragraph for each reason, under all the families that share it.
---@param self Comparison
---@return string
local function reasons_of(self)
    local reasons, sharing = {}, {}
    for _, row in ipairs(self) do
        if row.reason then
            reasons[#reasons + 1] = not sharing[row.reason] and row.reason or nil
            sharing[row.reason] = sharing[row.reason] or {}
            table.insert(sharing[row.reason], row.family)
        end
    end
    for k, reason in ipairs(reasons) do
        reasons[k] = text.wrap(table.concat(sharing[reason], ", ") .. ": " .. reason, "  ")
    end
    return #reasons > 0 and "\n\n" .. table.concat(reasons, "\n") or ""
end

---@param self Comparison
---@return string
function meta.__tostring(self)
    local rows = { { "family", "target", "τ", "worst corr", "worst mean", "entropy", "seconds" } }
    local estimated = false
    for _, row in ipairs(self) do
        local mark = row.exact == false and "~" or ""
        rows[#rows + 1] = { row.family, row.model and row.model.report.outcome or "no fit",
            row.tau and mark .. text.fixed(row.tau, 4) or "-", cell(row.max_corr_error, mark .. "%.2g"),
            cell(row.max_mean_error, mark .. "%.2g"), cell(row.entropy, "%.4f"), cell(row.seconds, "%.3f") }
        estimated = estimated or mark ~= ""
    end
    return text.table(rows, { [2] = true }) .. (estimated and "\n~ estimated from fresh rows" or "")
        .. reasons_of(self)
end

---@param fitted Model
---@return table
local function fitted_row(fitted)
    local row = { model = fitted }
    for _, key in ipairs(compare.keys) do
        row[key] = fitted.report[key]
    end
    if fitted.dim <= MOST_ENTROPY_DIM and not families.by_name[fitted.family].mass_is_estimated then
        row.entropy = tables.of(fitted):entropy()
    end
    return row
end

--- A family's failure becomes its row. A request to stop, from a callback or Ctrl-C, does not.
---@param wanted Target
---@param options table
---@return table
local function try_family(wanted, options)
    local stopped, listener = false, options.on_progress
    local run = check.merge(options, { on_progress = listener and function(event)
        stopped = true
        stopped = listener(event) == false
        return not stopped
    end })
    local succeeded, result = pcall(fit.closest, wanted, run)
    if not succeeded and (stopped or tostring(result):find "interrupted!?$") then
        error(result, 0)
    end
    return succeeded and fitted_row(result) or { family = options.family, met = false, reason = result }
end

local CHECKS = check.merge(fit.checks, { families = check.table })
CHECKS.family, CHECKS.approximate = nil, nil

---@param wanted Target
---@param options? table those of `fit`, and `families`, a list
---@return Comparison
function compare.compare(wanted, options)
    target.check(wanted, "the first argument of compare")
    options = check.options(options, CHECKS, "compare")
    fit.read_order(wanted, options.order)
    local rows, chosen = {}, options.families or families.fitted
    for _, family in ipairs(chosen) do
        fit.checks.family(family, "a family")
    end
    for k, family in ipairs(chosen) do
        rows[k] = try_family(wanted, check.merge(options, { family = family }))
    end
    return setmetatable(rows, meta)
end

return compare
