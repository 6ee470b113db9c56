--- Which of a column's values mean 1, 0 and missing.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local source = require "bitcorr.read.source"
local text = require "bitcorr.util.text"

local coding = { MISSING = 2 }

local TRUE_OR_FALSE = { t = 1, f = 0 }

--- Numbers are compared by value, and words in any case.
---@param value any
---@return string|number
local function key_of(value)
    return core.number(tostring(value)) or tostring(value):lower()
end

--- One value, or a list.
---@type Check
local function check_values(value, what)
    local set = {}
    for _, each in ipairs(type(value) == "table" and value or { value }) do
        set[key_of(type(each) == "number" and each or check.string(each, what))] = true
    end
    return set
end

coding.checks = { yes = check_values, no = check_values, missing = check_values }

---@class Level
---@field text string
---@field count integer
---@field line integer
---@field key string|number

---@class Coding
---@field meanings? integer[] by level, if the column is a variable
---@field present Level[] those that are not missing
---@field stray? Level the first that has no meaning
---@field nearly boolean most of its values have one
---@field numeric boolean

---@param levels Level[]
---@param options table
---@return Level[]
local function present_levels(levels, options)
    local present = {}
    for _, level in ipairs(levels) do
        level.key = key_of(level.text)
        local is_coded = (options.yes or {})[level.key] or (options.no or {})[level.key]
        local is_missing = (options.missing or {})[level.key] or source.MISSING[level.key] and not is_coded
        present[#present + 1] = not is_missing and level or nil
    end
    return present
end

--- With only `yes` given, a column's one other value is 0; and with only `no`, it is 1.
---@param present Level[]
---@param options table
---@return table<string|number, integer>? nil if the column has none of the user's values
local function users_codes(present, options)
    local codes, others = {}, {}
    for _, level in ipairs(present) do
        codes[level.key] = (options.yes or {})[level.key] and 1 or (options.no or {})[level.key] and 0 or nil
        others[#others + 1] = not codes[level.key] and level or nil
    end
    if next(codes) and others[1] and not (options.yes and options.no) then
        table.sort(others, function(a, b) return a.count > b.count
            or a.count == b.count and a.line < b.line end)
        codes[others[1].key] = options.yes and 0 or 1
    end
    return next(codes) and codes
end

---@param present Level[]
---@return table<string|number, integer>
local function usual_codes(present)
    local only_letters = true
    for _, level in ipairs(present) do
        only_letters = only_letters and TRUE_OR_FALSE[level.key] ~= nil
    end
    return check.merge(only_letters and TRUE_OR_FALSE or source.BITS, { [0] = 0, [1] = 1 })
end

---@param levels Level[]
---@param present Level[]
---@param codes table<string|number, integer>
---@return Coding
local function apply(levels, present, codes)
    local found, coded, total, meanings = { present = present, numeric = true }, 0, 0, {}
    for _, level in ipairs(present) do
        found.stray = found.stray or not codes[level.key] and level or nil
        found.numeric = found.numeric and type(level.key) == "number"
        coded, total = coded + (codes[level.key] and level.count or 0), total + level.count
        level.meaning = codes[level.key]
    end
    for k, level in ipairs(levels) do
        meanings[k] = level.meaning or coding.MISSING
    end
    found.meanings, found.nearly = not found.stray and not levels.has_more and meanings or nil,
        2 * coded >= total
    return found
end

--- A column that is all 1s, beside others that the user has coded as 1 and 2, follows them.
---@param columns Level[][]
---@param options table
---@return Coding[]
function coding.of_columns(columns, options)
    local present, codes, learned, codings = {}, {}, {}, {}
    for j, levels in ipairs(columns) do
        present[j] = present_levels(levels, options)
        codes[j] = users_codes(present[j], options)
        learned = codes[j] and #present[j] <= 3 and check.merge(learned, codes[j]) or learned
    end
    for j, levels in ipairs(columns) do
        local follows = #present[j] == 1 and learned[present[j][1].key]
        codings[j] = apply(levels, present[j], codes[j] or follows and learned or usual_codes(present[j]))
    end
    return codings
end

--- Why a column is no variable, and the way out.
---@param found Coding
---@param otherwise string what else the user can do
---@return string
function coding.complaint(found, otherwise)
    local quote, distinct, keys = text.quote, {}, {}
    for _, level in ipairs(found.present) do
        distinct[#distinct + 1], keys[level.key] = not keys[level.key] and level.text or nil, true
    end
    local stray = quote((found.stray or found.present[1]).text)
    if #distinct == 2 and not keys[0] then
        return ("%s is not 0 or 1. The column holds %s and %s; say which means 1 with --yes%s"):format(stray,
            quote(distinct[1]), quote(distinct[2]), otherwise ~= "" and ", or " .. otherwise or "")
    end
    return ("%s is not 0 or 1; correct it, say what it means with --yes, --no or --missing%s"):format(stray,
        otherwise ~= "" and ", or " .. otherwise or "")
end

return coding
