--- R's words for arithmetic on vectors and matrices.
local arrays = require "bitcorr.object.arrays"
local check = require "bitcorr.util.checks"
local summary = require "bitcorr.study.summary"
local text = require "bitcorr.util.text"
local vectors = require "bitcorr.habits.vectors"

local numbers = {}

--- At least one, as a new list.
---@param ... any
---@return number[]
function numbers.of(...)
    local values = vectors.flat(...)
    for _, value in ipairs(values) do
        if type(value) ~= "number" or value ~= value then
            check.fail("this takes numbers, not %s", text.quote(value))
        end
    end
    return values[1] and values or check.fail "this needs at least one number"
end

local words = {}
numbers.words = words

for _, name in ipairs { "abs", "sqrt", "exp", "log" } do
    words[name] = function(value)
        return arrays.map(value, math[name])
    end
end

---@param ... any
---@return number|table
function words.round(...)
    local given = vectors.arguments("round", { "x", "digits" }, ...)
    local digits = check.integer(0, 17)(given.digits or 0, "digits")
    return arrays.map(given.x, function(value) return tonumber(text.fixed(value, digits)) or value end)
end

for name, combine in pairs { min = math.min, max = math.max, sum = function(a, b) return a + b end } do
    words[name] = function(...)
        local values = numbers.of(...)
        local result = values[1]
        for k = 2, #values do
            result = combine(result, values[k])
        end
        return result
    end
end

---@param values table
---@return Vector
function words.range(values)
    return arrays.vector { words.min(values), words.max(values) }
end

---@param values table
---@return number
function words.mean(values)
    return summary.mean(numbers.of(values))
end

---@param values table
---@return number
function words.sd(values)
    local all, mean, sum = numbers.of(values), words.mean(values), 0
    for _, value in ipairs(all) do
        sum = sum + (value - mean) ^ 2
    end
    return all[2] and math.sqrt(sum / (#all - 1)) or check.fail "one number has no standard deviation"
end

--- Of numbers, or of the number of ones.
---@param ... any
---@return Vector
function words.quantile(...)
    local given, found, labels = vectors.arguments("quantile", { "x", "probs" }, ...), {}, {}
    local sorted = not (type(given.x) == "table" and given.x.quantile) and numbers.of(given.x)
    table.sort(sorted or {})
    for k, level in ipairs(numbers.of(given.probs or { 0, 0.25, 0.5, 0.75, 1 })) do
        check.number(0, 1)(level, "each level")
        found[k] = sorted and summary.quantile(sorted, level) or given.x:quantile(level)
        labels[k] = text.number(100 * level) .. "%"
    end
    return arrays.vector(found, labels)
end

---@param values table
---@return number
function words.median(values)
    return words.quantile(values, 0.5)[1]
end

--- How often each value occurs.
---@param values table
---@return Vector
function words.table(values)
    local count_of, counts, labels = {}, {}, {}
    for _, value in ipairs(numbers.of(values)) do
        count_of[value] = (count_of[value] or 0) + 1
    end
    for k, value in ipairs(check.sorted_keys(count_of)) do
        counts[k], labels[k] = count_of[value], text.number(value)
    end
    return arrays.vector(counts, labels)
end

return numbers
