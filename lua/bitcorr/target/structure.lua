--- Correlations as a user gives them: one number, a structure by lag, or a matrix.
local check = require "bitcorr.check"
local core = require "bitcorr.core"
local matrix = require "bitcorr.target.matrix"
local text = require "bitcorr.text"

local structure = {}

local CORRELATION = { low = -1, high = 1, noun = "a correlation" }
local check_correlation = check.number(-1, 1)

--- Each takes the numbers after its colon, and gives the correlation at a lag.
---@type table<string, {count: integer?, at: fun(values: number[], lag: integer): number}>
local BY_LAG = {
    ar1 = { count = 1, at = function(values, lag) return values[1] ^ lag end },
    ma1 = { count = 1, at = function(values, lag) return values[lag] or 0 end },
    toeplitz = { at = function(values, lag) return values[lag] or 0 end },
}

--- A decimal number, or nil.
---@param word string
---@return number?
function structure.number(word)
    word = word:gsub("−", "-")
    return word:find "^[%s%d.eE+-]+$" and tonumber(word) or nil
end

--- Numbers between commas, or nil.
---@param list string
---@return number[]?
function structure.numbers(list)
    local values = {}
    for word in (list .. ","):gmatch "([^,]*)," do
        local value = structure.number(word)
        if not value then
            return nil
        end
        values[#values + 1] = value
    end
    return values
end

---@class Pairs
---@field at fun(i: integer, j: integer): number for j < i
---@field input? MatrixInput

---@param name string
---@param list string
---@return Pairs
local function by_lag(name, list)
    local kind, values = BY_LAG[name], structure.numbers(list)
    if not values or kind.count and #values ~= kind.count then
        check.fail("%s takes %s, as in %s:%s, not %s", name,
            kind.count and "one number" or "numbers between commas", name,
            kind.count and "0.5" or "0.5,0.2", text.quote(list))
    end
    for _, value in ipairs(values) do
        check_correlation(value, "a correlation")
    end
    return { at = function(i, j) return kind.at(values, i - j) end }
end

---@param input MatrixInput
---@return Pairs
local function from_matrix(input)
    for i, row in ipairs(input.rows) do
        if type(row[i]) == "number" and math.abs(row[i] - 1) > 1e-6 then
            check.fail("%s is %s, but correlations have 1 on the diagonal; if these are "
                .. "cross-moments, give them as moments", matrix.place(input, i, i), text.exact(row[i]))
        end
    end
    return { input = input, at = function(i, j) return matrix.entry(input, i, j, CORRELATION) end }
end

---@param spec number|string|number[][]
---@return Pairs
function structure.correlations(spec)
    spec = type(spec) == "string" and structure.number(spec) or spec
    if type(spec) == "number" then
        local value = check_correlation(spec, "a correlation")
        return { at = function() return value end }
    end
    if type(spec) == "string" and not core.exists(spec) then
        local name, list = spec:match "^(%w+):(.*)$"
        if not name then
            check.fail("the correlation %s is neither a number, a structure such as ar1:0.5, nor a "
                .. "file that exists", text.quote(spec))
        end
        return by_lag(check.one_of(check.sorted_keys(BY_LAG))(name:lower(), "a structure"), list)
    end
    return from_matrix(matrix.from(spec, "corr"))
end

return structure
