--- Reading a matrix from a file: whole, as a triangle, in blocks, or as a list.
local blocks = require "bitcorr.read.blocks"
local check = require "bitcorr.util.checks"
local names = require "bitcorr.util.names"
local notes = require "bitcorr.util.notes"
local pair_list = require "bitcorr.read.pairs"
local source = require "bitcorr.read.source"
local statistics = require "bitcorr.read.statistics"
local text = require "bitcorr.util.text"

local matrix_file = {}

---@class MatrixInput
---@field rows table[] a pair may be on either side; from a file, each row has `lines` and `fields`
---@field source string what to call it in a message
---@field file? Source
---@field names? string[]
---@field means? NamedNumbers
---@field is_pair_list? boolean

---@class Expected what is known of a matrix before it is read
---@field dim? integer
---@field names? string[]
---@field flat? "lower"|"upper"
---@field separator? string

---@param count integer
---@return table[]
local function new_rows(count)
    local rows = {}
    for i = 1, count do
        rows[i] = { lines = {}, fields = {} }
    end
    return rows
end

---@param to table
---@param j integer
---@param row Row
---@param k integer
local function put(to, j, row, k)
    if row[k] then
        to[j], to.line = row[k], to.line or row.line
        to.lines[j], to.fields[j] = row.line ~= to.line and row.line or nil, row.fields[row.skip + k] ~= j
            and row.fields[row.skip + k] or nil
    end
end

--- The numbers of a triangle without its diagonal, read row by row.
---@param numbers number[]
---@param flat? "lower"|"upper"
---@param what string
---@return MatrixInput? nil if no triangle has so many
function matrix_file.from_flat(numbers, flat, what)
    local dim, k = math.tointeger((1 + math.sqrt(1 + 8 * #numbers)) / 2), 0
    if not dim then
        return nil
    elseif dim > 3 and not flat then
        check.fail("%s is one list of %d numbers, a triangle whose order is open. Give --flat lower if it "
            .. "runs (2,1), (3,1), (3,2), …; or --flat upper if it runs (1,2), (1,3), (1,4), …, as from R's "
            .. "m[lower.tri(m)] and SciPy's squareform", what, #numbers)
    end
    local rows = {}
    for i = 1, dim do
        rows[i] = {}
        for j = flat == "upper" and i + 1 or 1, flat == "upper" and dim or i - 1 do
            k = k + 1
            rows[i][j] = numbers[k]
        end
    end
    return { rows = rows, source = what }
end

--- One row or one column of numbers, if that is all there is.
---@param found Block[]
---@return number[]?
local function as_flat(found)
    local block, numbers = found[1], {}
    for _, row in ipairs(#found == 1 and block or {}) do
        if #block > 1 and #row > 1 and not (row.name or ""):find "^%[%d+%]$" then
            return nil
        end
        table.move(row, 1, #row, #numbers + 1, numbers)
    end
    return #numbers > 1 and numbers or nil
end

--- With spaces between fields, an upper triangle's rows get shorter, and belong on the right.
---@param block Block
---@param k integer
---@return integer
local function indent(block, k)
    local shrinks = #block > 1 and #block[#block] < #block[1] and #block[k] < #block[1] and block[k][1]
    return shrinks and #block[k] >= #block[1] - k + 1 and #block[#block] == #block[#block - 1] - 1
        and #block[1] - #block[k] or 0
end

--- R's [2,] and [,2], and a paper's "2. cough" under a column 2, are the same variable.
---@param label string
---@return string
local function key_of(label)
    return label:match "^%[,?(%d+),?%]$" or label:match "^%(?(%d+)[.)]" or source.fold(label)
end

--- The variables, if the rows' names are the columns'. A triangle without its diagonal lacks one of each.
---@param found Block[]
---@return string[]?
local function shared_names(found)
    local variables, places, extra = {}, {}, {}
    for _, block in ipairs(found) do
        for _, column in ipairs(block.is_labelled and block.columns or {}) do
            if block == found[1] and places[key_of(column)] then
                return nil
            end
            variables[#variables + 1] = not places[key_of(column)] and column or nil
            places[key_of(column)] = places[key_of(column)] or #variables
        end
    end
    for k, row in ipairs(found[1]) do
        local place = row.name and places[key_of(row.name)]
        extra[#extra + 1] = not place and k or nil
        if place and #row.name > #variables[place] then
            variables[place] = row.name
        end
    end
    if #extra == 1 and #found[1] > 1 and (extra[1] == 1 or extra[1] == #found[1]) and found[1][extra[1]].name
            and key_of(found[1][extra[1] == 1 and 2 or 1].name) ~= key_of(variables[extra[1] == 1 and 2 or 1]
            or "") then
        table.insert(variables, extra[1] == 1 and 1 or #variables + 1, found[1][table.remove(extra)].name)
    elseif #extra == 1 and extra[1] == #variables + 1 and extra[1] > 1 then
        variables[extra[1]] = found[1][table.remove(extra)].name
    end
    return #extra == 0 and #variables > 0 and variables or nil
end

--- A block that repeats earlier columns holds their p-values or counts.
---@param file Source
---@param found Block[]
---@param variables string[]
---@return table[]
local function place_by_name(file, found, variables)
    local rows, places, done = new_rows(#variables), names.positions(variables, key_of), {}
    for _, block in ipairs(found) do
        local is_new, seen = block.columns and not done[key_of(block.columns[1])], {}
        if not is_new then
            notes.note("%s: left out the table from line %d on, as no part of the matrix", file.name,
                block[1].line)
        end
        for k, row in ipairs(is_new and block or {}) do
            local i, shift = places[key_of(row.name or "")], indent(block, k)
            if not i or seen[i] then
                check.fail("%s, line %d: %s is %s; give each variable one row", file.name, row.line,
                    text.quote(row.name or ""), i and "there twice" or "not among the columns")
            end
            for j = 1, #row do
                local column = key_of(block.columns[j + shift] or "")
                if not places[column] then
                    check.fail("%s, line %d: number %d is under no variable's name; mend the header above "
                        .. "it", file.name, row.line, j)
                end
                seen[i], done[column] = true, true
                put(rows[i], places[column], row, j)
            end
        end
    end
    return rows
end

--- Only the number of means can show that a triangle lacks its diagonal.
---@param file Source
---@param block Block
---@param expected Expected
---@return table[]
local function place_by_position(file, block, expected)
    local count, widest = #block, math.max(#block[1], #block[#block])
    local is_strict = (block.columns and #block.columns or expected.dim) == count + 1
        and (widest == count and math.min(#block[1], #block[count]) == 1 and (count > 1 or block[1][1] ~= 1))
    local is_lower, rows = #block[1] == 1, new_rows(count + (is_strict and 1 or 0))
    if block.columns and #block.columns ~= #rows then
        check.fail("%s names %s but has %s; a matrix needs a row for each", file.name,
            text.plural(#block.columns, "column"), text.plural(count, "row"))
    end
    for i, row in ipairs(block) do
        local shift = indent(block, i) + (is_strict and not is_lower and 1 or 0)
        if #row + shift > #rows then
            check.fail("%s, line %d has %s, but the matrix has %s; it must be square", file.name, row.line,
                text.plural(#row, "number"), text.plural(#rows, "row"))
        end
        local to = rows[i + (is_strict and is_lower and 1 or 0)]
        to.line = row.line
        for j = 1, #row do
            put(to, j + shift, row, j)
        end
    end
    return rows
end

--- Without R's bracketed numbers, and the numbers that papers put before names.
---@param labels? string[]
---@return string[]?
local function real_names(labels)
    local list = {}
    for k, label in ipairs(labels or {}) do
        if label:find "^%[,?%d+,?%]$" then
            return nil
        end
        list[k] = label:match "^%(?%d+[.)] +(.+)" or label
    end
    return list[1] and list
end

---@param path string
---@param expected Expected
---@return MatrixInput
function matrix_file.read(path, expected)
    local file = source.open(path, expected)
    local listed = pair_list.read(file, expected)
    if listed then
        return listed
    end
    local found, means = statistics.sift(blocks.read(file))
    while #found > 1 and not found[1].columns and #found[1] == 1 do
        table.remove(found, 1) -- a title that ends in a number
    end
    if #found == 0 then
        check.fail("%s has no matrix, only other statistics; give the pairs' values too", file.name)
    end
    local variables, flat, block = shared_names(found), as_flat(found), found[1]
    local input = not variables and flat and matrix_file.from_flat(flat, expected.flat, file.name)
    if input then
        return check.merge(input, { means = means })
    elseif not variables and found[2] then
        check.fail("%s, line %d: a second table begins, or the line above it is broken; keep one matrix in "
            .. "the file", file.name, found[2][1].line)
    end
    local rows, labels = variables and place_by_name(file, found, variables)
        or place_by_position(file, block, expected), {}
    for i, row in ipairs(#block == #rows and block or {}) do
        labels[i] = row.name
    end
    local is_numbered = block.columns and tonumber(block.columns[1]) and labels[1]
    return { rows = rows, source = file.name, file = file, means = means, names = real_names(variables
        or is_numbered and labels or block.columns or labels[1] and labels
        or source.names_in_comment(file, #rows)) }
end

return matrix_file
