--- From what a user gives to the moments of a target.
local arrays = require "bitcorr.arrays"
local check = require "bitcorr.check"
local core = require "bitcorr.core"
local data = require "bitcorr.data"
local files = require "bitcorr.target.files"
local matrix = require "bitcorr.target.matrix"
local names = require "bitcorr.names"
local sample = require "bitcorr.sample"
local structure = require "bitcorr.target.structure"
local text = require "bitcorr.text"

local build = {}

local PROBABILITY = { low = 0, high = 1, noun = "a cross-moment" }
local check_mean = check.number(0, 1)

---@param given number|string|number[]
---@return number[] means
---@return string[]? names
local function read_means(given)
    if type(given) == "number" then
        return { given }
    elseif type(given) == "table" and #given > 0 then
        return given, arrays.names(given)
    elseif type(given) ~= "string" then
        check.fail("mean must be a number, a list of numbers or a file's name, not %s",
            type(given) == "table" and "a table with no list in it (names go in names)" or text.quote(given))
    end
    local list = structure.numbers(given)
    if not list and not core.exists(given) then
        check.fail("the mean %s is neither numbers between commas, such as 0.2,0.5, nor a file that "
            .. "exists", text.quote(given))
    end
    if list then
        return list
    end
    return files.means(given)
end

--- Named means follow a named matrix, whatever their own order.
---@param means number[]
---@param mean_names string[]
---@param input MatrixInput
---@return number[]
local function align(means, mean_names, input)
    local order, missing = names.match(input.names, mean_names)
    if not order then
        check.fail("%s has the variable %s, and the means do not; use the same names in both",
            input.source, text.quote(missing))
    end
    for i, position in ipairs(order) do
        order[i] = means[position]
    end
    return order
end

---@param options table
---@param means number[]
---@param input? MatrixInput
---@return integer
local function settle_size(options, means, input)
    local dim = input and #input.rows or #means > 1 and #means or options.dim
        or options.names and #options.names or not options.scale and 1
    if not dim then
        check.fail "one mean and no matrix leave the number of variables open; give dim (--dim)"
    elseif #means > 1 and #means ~= dim then
        check.fail("there are %d means, but %s has %s; give one mean for each, or one for all",
            #means, input.source, text.plural(dim, "variable"))
    elseif not options.scale and dim > 1 then
        check.fail "the correlations are missing; give corr (--corr), which is 0 for independence"
    end
    return dim
end

---@param options table
---@param input? MatrixInput
---@return number[] means
---@return string[]? names
local function settle_means(options, input)
    if options.mean == nil and not (input and input.means) then
        check.fail "the means are missing; give mean (--mean)"
    end
    local given, mean_names = read_means(options.mean == nil and input.means or options.mean)
    local means, dim = {}, settle_size(options, given, input)
    if #given > 1 and mean_names and input and input.names then
        given = align(given, mean_names, input)
    end
    for i = 1, dim do
        means[i] = check_mean(given[#given > 1 and i or 1], #given > 1 and "mean " .. i or "the mean")
    end
    return means, input and input.names or #given == dim and mean_names or nil
end

--- Pairs with a constant have no correlation, so none is asked for.
---@param means number[]
---@param at fun(i: integer, j: integer): number
---@param scale? string corr by default
---@return userdata
function build.from_pairs(means, at, scale)
    local raw = core.moments(means)
    local set = raw["set_" .. (scale or "corr")]
    for i = 2, #means do
        for j = 1, means[i] % 1 > 0 and i - 1 or 0 do
            if means[j] % 1 > 0 then
                set(raw, i, j, at(i, j))
            end
        end
    end
    raw:snap_to_bounds()
    return raw
end

---@param options table
---@return userdata moments
---@return string[]? names
function build.mean(options)
    for _, scale in ipairs(check.sorted_keys(structure.scales)) do
        if options.scale and options[scale] ~= nil then
            check.fail("give %s or %s, not both", options.scale, scale)
        end
        options.scale = options[scale] ~= nil and scale or options.scale
    end
    local given = options.scale and structure.pairs(options[options.scale], options.scale) or {}
    local means, found = settle_means(options, given.input)
    return build.from_pairs(means, given.at, options.scale), found
end

--- Beside a constant there is no correlation to carry a fault, so it is caught here.
---@param input MatrixInput
---@param means number[]
---@param i integer
---@param j integer
local function check_beside_constant(input, means, i, j)
    local cross, product = matrix.entry(input, i, j, PROBABILITY), means[i] * means[j]
    if math.abs(cross - product) > 1e-9 then
        check.fail("%s is %s, but one of its variables is constant, so it can only be %s",
            matrix.place(input, i, j), text.exact(cross), text.exact(product))
    end
end

---@param options table
---@return userdata moments
---@return string[]? names
function build.moments(options)
    local input, means = matrix.from(options.moments, "moments"), {}
    for i = 1, #input.rows do
        means[i] = math.max(0, math.min(1, matrix.entry(input, i, i, PROBABILITY)))
        for j = 1, i - 1 do
            if means[i] % 1 == 0 or means[j] % 1 == 0 then
                check_beside_constant(input, means, i, j)
            end
        end
    end
    return build.from_pairs(means, function(i, j)
        local covariance = matrix.entry(input, i, j, PROBABILITY) - means[i] * means[j]
        return covariance / math.sqrt(means[i] * (1 - means[i])) / math.sqrt(means[j] * (1 - means[j]))
    end), input.names
end

---@param options table
---@return userdata moments
---@return string[] names
---@return Sample
---@return number[]? weights
function build.data(options)
    local rows, weights = data.weighted(options.data, options.weights)
    if rows.rows == 0 then
        check.fail("%s has no complete rows of 0s and 1s",
            type(options.data) == "string" and options.data or "the data")
    end
    return weights and rows._bits:moments({}, weights) or sample.raw_moments(rows), rows.names, rows, weights
end

return build
