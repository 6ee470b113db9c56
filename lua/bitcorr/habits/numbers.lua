--- R's words for arithmetic on vectors and matrices.
local arrays = require "bitcorr.object.arrays"
local check = require "bitcorr.util.checks"
local class = require "bitcorr.util.class"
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

---@param values table
---@return number
function words.var(values)
    return words.sd(values) ^ 2
end

---@param values table
---@return Vector
function words.sort(values)
    local sorted = numbers.of(values)
    table.sort(sorted)
    return arrays.vector(sorted)
end

---@param values table
---@return Vector
function words.cumsum(values)
    local sums = numbers.of(values)
    for k = 2, #sums do
        sums[k] = sums[k - 1] + sums[k]
    end
    return arrays.vector(sums, class.of(values) == "vector" and arrays.names(values) or nil)
end

---@param counts Vector
---@return Vector
function words.prop_table(counts)
    return arrays.map(counts, function(count) return count end) / words.sum(counts)
end

local SIGNS = {
    ["=="] = function(a, b) return a == b end, ["~="] = function(a, b) return a ~= b end,
    ["<"] = function(a, b) return a < b end, [">"] = function(a, b) return a > b end,
    ["<="] = function(a, b) return a <= b end, [">="] = function(a, b) return a >= b end,
    ["&"] = function(a, b) return a ~= 0 and b ~= 0 end, ["|"] = function(a, b) return a ~= 0 or b ~= 0 end,
}

--- The results of comparisons, which pick entries and are no list of positions.
numbers.is_choice = setmetatable({}, { __mode = "k" })

---@param value any
---@return any
local function as_operand(value)
    return class.of(value) == "sample" and vectors.words.c(value) or value == true and 1
        or value == false and 0
        or value
end

--- A comparison, entry by entry: 1 where it holds, and 0 elsewhere. Two single values give true or false.
---@param a any
---@param sign string
---@param b any
---@return boolean|Vector|Matrix
function words.each(a, sign, b)
    a, b = as_operand(a), as_operand(b)
    if not class.of(a) and not class.of(b) then
        return SIGNS[sign](a, b)
    end
    local result = arrays.combine(a, b, function(x, y) return SIGNS[sign](x, y) and 1 or 0 end)
    numbers.is_choice[result] = true
    return result
end

---@param holds boolean|table
---@return boolean
function words.all(holds)
    return words.min(as_operand(holds)) ~= 0
end

---@param holds boolean|table
---@return boolean
function words.any(holds)
    return words.max(as_operand(holds)) ~= 0
end

--- For a matrix, a row and a column for each entry.
---@param holds table
---@return table
function words.which(holds)
    local found = {}
    for i, row in ipairs(check.table(holds, "the argument of which")) do
        for j, value in ipairs(type(row) == "table" and row or { row }) do
            found[#found + 1] = value ~= 0 and (type(row) == "table" and { i, j } or i) or nil
        end
    end
    return type(found[1]) == "table" and arrays.rectangle(found, { "row", "col" }) or arrays.vector(found)
end

---@param values table
---@return integer|table
function words.which_max(values)
    local places = words.which(words.each(vectors.words.as_matrix(values), "==", words.max(values)))
    return places[1]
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
