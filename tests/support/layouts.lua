-- Random targets and data, written in the layouts that bitcorr reads. A layout gives lines, each a list of cells.
local layouts = {}

local NAMES = { "cough", "wheeze", "itch", "p", "SD", "café", "x10", "Q3.1", "has_pet", "n", "BMI30" }

function layouts.shuffled(list)
    local copy = table.move(list, 1, #list, 1, {})
    for k = #copy, 2, -1 do
        local other = math.random(k)
        copy[k], copy[other] = copy[other], copy[k]
    end
    return copy
end

-- Some are also the names of statistics, but never all: that would be a table of statistics.
local function names_for(dim)
    return layouts.shuffled(table.move(layouts.shuffled(NAMES), 1, dim - 1, 2, { "smokes" }))
end

-- Its numbers all differ by more than rounding, so that one in the wrong place always shows.
function layouts.random_target()
    local dim, steps = math.random(3, 7), {}
    for k = 1, 28 do
        steps[k] = k
    end
    steps = layouts.shuffled(steps)
    local target = { dim = dim, names = names_for(dim), mean = {}, corr = {} }
    for i = 1, dim do
        target.mean[i], target.corr[i] = (290 + 11 * table.remove(steps)) / 1000, { [i] = 1 }
        for j = 1, i - 1 do
            target.corr[i][j] = (13 * table.remove(steps) - 150) / 1000
            target.corr[j][i] = target.corr[i][j]
        end
    end
    return target
end

local function joined(first, rest)
    return table.move(rest, 1, #rest, #first + 1, table.move(first, 1, #first, 1, {}))
end

local SHAPES = {
    whole = function() return true end,
    lower = function(i, j) return j <= i end,
    upper = function(i, j) return j >= i end,
    strict = function(i, j) return j < i end,
}

local function block(target, form, first, last, lines)
    local corner = form.labels and form.separator ~= " " and { "" } or {}
    lines[#lines + 1] = form.header and joined(corner, table.move(target.names, first, last, 1, {})) or nil
    for i = 1, target.dim do
        local line = { form.labels and target.names[i] or nil }
        for j = first, last do
            if SHAPES[form.shape](i, j) then
                line[#line + 1] = ("%.3f"):format(target.corr[i][j])
            elseif form.separator ~= " " and (form.padded or form.shape == "upper") then
                line[#line + 1] = ""
            end
        end
        lines[#lines + 1] = (#line > (form.labels and 1 or 0) or form.shape == "strict") and line or nil
    end
    return lines
end

local function pair_lines(target, header, line_of)
    local lines = {}
    for i = 2, target.dim do
        for j = 1, i - 1 do
            lines[#lines + 1] = line_of(target.names[j], target.names[i], ("%.3f"):format(target.corr[i][j]),
                #lines + 1)
        end
    end
    return joined({ header }, lines)
end

local function chance()
    return math.random(2) == 1
end

layouts.matrix = {
    square = function(target, separator)
        return block(target, { separator = separator, header = chance(), labels = chance(), padded = chance(),
            shape = ({ "whole", "lower", "upper" })[math.random(3)] }, 1, target.dim, {})
    end,
    strict = function(target, separator)
        return block(target, { separator = separator, header = true, labels = true, padded = chance(),
            shape = "strict" }, 1, target.dim, {})
    end,
    wrapped = function(target, separator)
        local form = { separator = separator, header = true, labels = true, shape = chance() and "whole" or "lower" }
        return block(target, form, 3, target.dim, block(target, form, 1, 2, {}))
    end,
    pairs = function(target)
        return pair_lines(target, chance() and { "var1", "var2", "r" } or nil, function(a, b, r) return { a, b, r } end)
    end,
    value_first = function(target)
        return pair_lines(target, { "r", "from", "to" }, function(a, b, r) return { r, a, b } end)
    end,
    pairs_among_others = function(target)
        return pair_lines(target, { "row", "x", "y", "n", "cor", "p" }, function(a, b, r, k)
            return { tostring(k), a, b, "412", r, "0.04" .. k }
        end)
    end,
}

local function mean_lines(target, header, line_of)
    local lines = { header }
    for i, name in ipairs(target.names) do
        lines[#lines + 1] = line_of(name, ("%.3f"):format(target.mean[i]), i)
    end
    return lines
end

layouts.means = {
    column = function(target)
        return mean_lines(target, chance() and { "mean" } or nil, function(_, mean) return { mean } end)
    end,
    list = function(target)
        return mean_lines(target, chance() and { "variable", "mean" } or nil,
            function(...) return { (...), (select(2, ...)) } end)
    end,
    table = function(target)
        return mean_lines(target, { "row", "item", "n", "mean", "sd" }, function(name, mean, i)
            return { tostring(i), name, "412", mean, "0.48" }
        end)
    end,
    row = function(target)
        local means = {}
        for i, mean in ipairs(target.mean) do
            means[i] = ("%.3f"):format(mean)
        end
        return { joined(target.names, {}), means }
    end,
}

function layouts.random_data()
    local data = { dim = math.random(2, 5), rows = {} }
    data.names = names_for(data.dim)
    for r = 1, math.random(8, 30) do
        data.rows[r] = {}
        for j = 1, data.dim do
            data.rows[r][j] = r <= 4 and (r + j) % 2 or math.random(0, 1)
        end
    end
    return data
end

-- A line that holds a row has its number as `row`.
local function data_lines(data, header, leading)
    local coding = ({ { "0", "1" }, { "no", "yes" }, { "FALSE", "TRUE" } })[math.random(3)]
    local lines = { header and joined(header, data.names) }
    for r, row in ipairs(data.rows) do
        local line = leading(r)
        for _, value in ipairs(row) do
            line[#line + 1] = coding[value + 1]
        end
        lines[#lines + 1], line.row = line, r
    end
    return lines
end

layouts.data = {
    plain = function(data)
        return data_lines(data, chance() and {} or nil, function() return {} end)
    end,
    ids = function(data)
        return data_lines(data, { "id" }, function(r) return { tostring(100 + 3 * r) } end)
    end,
    text = function(data)
        return data_lines(data, { "subject", "town" }, function(r)
            return { "P" .. r, ({ "Ulm", "Graz", "Linz" })[r % 3 + 1] }
        end)
    end,
}

return layouts
