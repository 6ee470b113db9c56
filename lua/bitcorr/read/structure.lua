--- The dependence of pairs as a user gives it: one number, a structure by lag, or a matrix.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local matrix = require "bitcorr.read.entries"
local text = require "bitcorr.util.text"

local structure = {}

---@class Scale
---@field noun string
---@field low number
---@field high number
---@field independent number
---@field diagonal? number

---@type table<string, Scale>
structure.scales = {
    corr = { noun = "a correlation", low = -1, high = 1, independent = 0, diagonal = 1 },
    latent = { noun = "a latent correlation", low = -1, high = 1, independent = 0, diagonal = 1 },
    odds_ratio = { noun = "an odds ratio", low = 0, high = math.huge, independent = 1 },
}

--- Each takes the numbers after its colon, and gives the value at a lag, or nil for independence.
---@type table<string, {count: integer?, at: fun(values: number[], lag: integer): number?}>
local BY_LAG = {
    ar1 = { count = 1, at = function(values, lag) return values[1] ^ lag end },
    ma1 = { count = 1, at = function(values, lag) return values[lag] end },
    toeplitz = { at = function(values, lag) return values[lag] end },
}

--- Numbers between commas, or nil.
---@param list string
---@return number[]?
function structure.numbers(list)
    local values = {}
    for word in (list .. ","):gmatch "([^,]*)," do
        local value = text.to_number(word)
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
---@param scale Scale
---@return Pairs
local function by_lag(name, list, scale)
    local kind, values = BY_LAG[name], structure.numbers(list)
    if name == "ar1" and scale.independent ~= 0 then
        check.fail "odds ratios have no ar1; give one for each lag, as in toeplitz:4,2,1.5"
    elseif not values or kind.count and #values ~= kind.count then
        check.fail("%s takes %s, as in %s:%s, not %s", name,
            kind.count and "one number" or "numbers between commas", name,
            kind.count and "0.5" or "0.5,0.2", text.quote(list))
    end
    for _, value in ipairs(values) do
        check.number(scale.low, scale.high)(value, scale.noun)
    end
    return { at = function(i, j) return kind.at(values, i - j) or scale.independent end }
end

---@param input MatrixInput
---@param scale Scale
---@return Pairs
local function from_matrix(input, scale)
    for i, row in ipairs(scale.diagonal and input.rows or {}) do
        if type(row[i]) == "number" and math.abs(row[i] - scale.diagonal) > 1e-6 then
            check.fail("%s is %s, but correlations have 1 on the diagonal; if these are "
                .. "cross-moments, give them as moments; if the diagonal is left out, give the number of "
                .. "variables", matrix.place(input, i, i), text.exact(row[i]))
        end
    end
    return { input = input, at = function(i, j) return matrix.entry(input, i, j, scale) end }
end

---@param spec number|string|number[][]
---@param scale_name string
---@param expected Expected
---@return Pairs
function structure.pairs(spec, scale_name, expected)
    local scale = structure.scales[scale_name]
    spec = type(spec) == "string" and (text.to_number(spec) or structure.numbers(spec)) or spec
    if type(spec) == "number" then
        local value = check.number(scale.low, scale.high)(spec, scale.noun)
        return { at = function() return value end }
    end
    if type(spec) == "string" and not core.exists(spec) then
        local name, list = spec:match "^(%w+):(.*)$"
        if not name then
            check.fail("%s is neither %s, a structure such as ma1:0.5, nor a file that exists",
                text.quote(spec), scale.noun)
        end
        return by_lag(check.one_of(check.sorted_keys(BY_LAG))(name:lower(), "a structure"), list, scale)
    end
    return from_matrix(matrix.from(spec, scale_name, expected), scale)
end

return structure
