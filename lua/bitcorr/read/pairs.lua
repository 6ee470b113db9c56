--- A matrix given as a list of pairs.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local names = require "bitcorr.util.names"
local source = require "bitcorr.read.source"
local text = require "bitcorr.util.text"

local pair_list = {}

local HEAD_RECORDS = 12
local VALUE_NAMES = names.positions { "r", "corr", "cor", "correlation", "rho", "value", "freq", "estimate",
    "or", "oddsratio", "latent", "phi" }

---@param record table
---@param first integer
---@return boolean
local function has_two_labels(record, first)
    local a, b = record[first], record[first + 1]
    return type(record[first + 2]) == "number" and type(a) == type(b)
        and (type(a) == "number" and a % 1 == 0 and b % 1 == 0 and a >= 0 and b >= 0
            or type(a) == "string" and not source.MISSING[a:lower()] and not source.MISSING[b:lower()])
end

--- Where the first label is, if each of the last records has two and then a number. Three rows of
--- three with 1 down the diagonal are a matrix.
---@param head table[]
---@return integer?
local function first_label(head)
    local last = head[#head]
    local first = last and (type(last[1]) == "number" and type(last[2]) == "string" or #last == 4
        and type(last[1]) == "number" and head[1][1] == "") and 2 or 1
    local rows, is_square = 0, true
    while rows < #head and has_two_labels(head[#head - rows], first) do
        rows, is_square = rows + 1, is_square and head[#head - rows][3 - rows] == 1
    end
    local header = head[#head - rows]
    local named_value = header and #last > first + 2 and VALUE_NAMES[source.fold(tostring(header[first + 2]))]
    local is_bare = last and (#last == first + 2 or last[first + 3] == "")
    local follows_numbers = header and type(header[#header]) == "number" and type(header[2]) == "number"
    return rows > 0 and (is_bare or named_value) and not (is_square and type(last[first]) == "number")
        and not follows_numbers and not tostring(header and header[1]):upper():find "TYPE_$" and first or nil
end

---@param labels string[]
---@return string[]? nil unless all are numbers
local function numbered(labels)
    local low, high, list = 1, 0, {}
    for _, label in ipairs(labels) do
        local number = math.tointeger(tonumber(label) or 0.5)
        if not number or number > core.max_dim then
            return nil
        end
        low, high = math.min(low, number), math.max(high, number)
    end
    for number = low, high do
        list[#list + 1] = tostring(number)
    end
    return list
end

--- The variables: those of the means if they cover the list, else as they come.
---@param labels string[]
---@param known Expected
---@return string[]
---@return boolean by_number
local function variables_of(labels, known)
    local by_number = numbered(labels)
    if known.names and names.match(labels, known.names, source.fold) then
        return known.names, false
    end
    for number = by_number and #by_number + 1 or math.huge, math.min(known.dim or 0, core.max_dim) do
        by_number[number] = tostring(by_number[1] + number - 1 | 0)
    end
    return by_number or labels, by_number ~= nil
end

--- A first pair with a broken value must not pass for the header.
---@param above table[] the records before the first pair
---@param first integer
---@param seen table<string, boolean>
---@return table?
local function broken_pair(above, first, seen)
    for k, record in ipairs(above) do
        local follows_header = k > 1 and #above[k - 1] >= first + 2 and #record >= first + 1
        if follows_header or record[first + 1] and (seen[source.fold(tostring(record[first]))]
                or seen[source.fold(tostring(record[first + 1]))]) then
            return not VALUE_NAMES[source.fold(tostring(record[first + 2]))] and record or nil
        end
    end
end

---@param file Source
---@param first integer
---@return table[] records
---@return string[] labels
local function read_records(file, first)
    local records, labels, seen, above, broken = {}, {}, {}, {}, nil
    for _, record in ipairs(file.raw:records {}) do
        if has_two_labels(record, first) then
            records[#records + 1] = record
            for k = first, first + 1 do
                record[k] = names.from_cell(record[k])
                labels[#labels + 1], seen[source.fold(record[k])] = not seen[source.fold(record[k])]
                    and record[k] or nil, true
            end
        elseif #records > 0 then
            broken = broken or record
        else
            above[#above + 1] = record
        end
    end
    broken = broken_pair(above, first, seen) or broken
    if broken then
        check.fail("%s, line %d: this is not two variables and a number, as the other lines are; correct it",
            file.name, broken.line)
    end
    return records, labels
end

--- Nil if the file is no such list.
---@param file Source
---@param known Expected
---@return MatrixInput?
function pair_list.read(file, known)
    local first = first_label(file.raw:records { most = HEAD_RECORDS })
    if not first then
        return nil
    end
    local records, labels = read_records(file, first)
    local variables, by_number = variables_of(labels, known)
    local rows, places = {}, names.positions(variables, source.fold)
    for i = 1, #variables <= core.max_dim and #variables
            or check.fail("%s has too many variables", file.name) do
        rows[i] = { lines = {}, fields = {} }
    end
    for _, record in ipairs(records) do
        local i, j = places[source.fold(record[first])], places[source.fold(record[first + 1])]
        if rows[i][j] and rows[i][j] ~= record[first + 2] then
            check.fail("%s, line %d: %s and %s have another value on line %d; give each pair once", file.name,
                record.line, text.quote(variables[i]), text.quote(variables[j]), rows[i].lines[j])
        end
        rows[i][j], rows[i].lines[j], rows[i].fields[j] = record[first + 2], record.line, first + 2
    end
    return { rows = rows, source = file.name, file = file, names = not by_number and variables or nil,
        is_pair_list = true }
end

return pair_list
