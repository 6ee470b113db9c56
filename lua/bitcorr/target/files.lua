--- Reading matrices and means from files.
local check = require "bitcorr.check"
local core = require "bitcorr.core"
local names = require "bitcorr.names"
local text = require "bitcorr.text"

local files = {}

local BLANK = { [""] = true, na = true, nan = true, ["."] = true, ["-"] = true, ["—"] = true }
local MEAN_LABEL = { mean = true, means = true }

---@param cell? string|number
---@return boolean
local function is_word(cell)
    return type(cell) == "string" and not BLANK[cell:lower()] and cell ~= "inf"
end

---@param record (string|number)[]
---@param first integer
---@return integer
local function count_words(record, first)
    local count = 0
    for k = first, #record do
        count = count + (is_word(record[k]) and 1 or 0)
    end
    return count
end

---@param path string
---@return table[]
local function read_records(path)
    local records = core.read_table(path)
    while records[1] and records[1][#records[1]] == "" do
        table.remove(records[1])
    end
    if #records == 0 then
        check.fail("%s is empty; it should hold numbers", path)
    end
    return records
end

---@param path string
---@param record table
---@param column integer
---@return number? nil for a blank
local function number_at(path, record, column)
    if record[column] == "inf" then
        return math.huge
    elseif is_word(record[column]) then
        check.fail("%s, line %d, column %d: %s is not a number; correct it", path, record.line,
            column, text.quote(record[column]))
    end
    return type(record[column]) == "number" and record[column] or nil
end

---@param cells (string|number)[]
---@param first integer
---@return string[]
local function to_names(cells, first)
    local list = {}
    for k = first, #cells do
        list[#list + 1] = names.from_cell(cells[k])
    end
    return list
end

--- One word among numbers is a slip, not a header. Numbers alone are a header only after an empty
--- corner, as pandas writes them.
---@param records table[]
---@return boolean
local function has_header(records)
    local first = records[1]
    local words = count_words(first, 2)
    if words > 0 then
        return 2 * (words + (is_word(first[1]) and 1 or 0)) > #first - (first[1] == "" and 1 or 0)
    end
    return #first == 1 and is_word(first[1]) or first[1] == "" and #first == #records and #first > 1
end

---@class Grid
---@field rows table[] numbers, with nil for a blank; each has its `line` and `length`
---@field columns? string[]
---@field labels? string[]

---@param path string
---@return Grid
local function read_grid(path)
    local records = read_records(path)
    local header = has_header(records) and table.remove(records, 1) or nil
    local labelled, widest = #records > 0, 0
    for _, record in ipairs(records) do
        local length = #record - (record[#record] == "" and 1 or 0)
        labelled, widest = labelled and is_word(record[1]), math.max(widest, length)
    end
    labelled = labelled or header ~= nil and (header[1] == "" or widest == #header + 1)
    local skip, grid = labelled and 1 or 0, { rows = {}, labels = labelled and {} or nil }
    for i, record in ipairs(records) do
        local row = { line = record.line, length = 0 }
        for j = 1, #record - skip do
            row[j] = number_at(path, record, j + skip)
            row.length = row[j] and j or row.length
        end
        grid.rows[i] = row
        if labelled then
            grid.labels[i] = names.from_cell(record[1])
        end
    end
    local has_corner = labelled and header and widest ~= #header + 1
    grid.columns = header and to_names(header, has_corner and 2 or 1)
    return grid
end

---@param list? string[]
---@return integer?
local function find_mean_label(list)
    for k, name in ipairs(list or {}) do
        if MEAN_LABEL[name:lower()] then
            return k
        end
    end
end

--- Takes out a row or a column that is labelled as the means and has no partner across.
---@param grid Grid
---@return number[]?
local function take_means(grid)
    local row, column = find_mean_label(grid.labels), find_mean_label(grid.columns)
    if row and not column then
        table.remove(grid.labels, row)
        return table.remove(grid.rows, row)
    elseif column and not row and #grid.columns > #grid.rows then
        local means = {}
        table.remove(grid.columns, column)
        for i, cells in ipairs(grid.rows) do
            means[i] = cells[column]
            table.move(cells, column + 1, cells.length + 1, column)
            cells.length = cells.length - (cells.length >= column and 1 or 0)
        end
        return means
    end
end

---@param path string
---@param grid Grid
local function check_labels(path, grid)
    if grid.columns and #grid.columns ~= #grid.rows then
        check.fail("%s names %s but has %s; a matrix needs a row for each", path,
            text.plural(#grid.columns, "column"), text.plural(#grid.rows, "row"))
    end
    if not (grid.columns and grid.labels and names.match(grid.labels, grid.columns)) then
        return
    end
    for i, label in ipairs(grid.labels) do
        if label ~= grid.columns[i] then
            check.fail("%s: row %d is %s but column %d is %s; put them in the same order", path, i,
                text.quote(label), i, text.quote(grid.columns[i]))
        end
    end
end

---@class MatrixInput
---@field rows table[] whole, or either triangle with the diagonal
---@field source string what to call it in a message
---@field names? string[]
---@field means? number[]

---@param path string
---@return MatrixInput
function files.matrix(path)
    local grid = read_grid(path)
    local means = take_means(grid)
    check_labels(path, grid)
    return { rows = grid.rows, source = path, names = grid.columns or grid.labels, means = means }
end

--- One row or one column of numbers.
---@param path string
---@return number[] means
---@return string[]? names
function files.means(path)
    local grid, means = read_grid(path), {}
    local across = #grid.rows == 1 and not (grid.labels and grid.rows[1].length == 1)
    local count = across and math.max(grid.rows[1].length, #(grid.columns or {})) or #grid.rows
    for k = 1, math.max(count, 1) do
        local row = grid.rows[across and 1 or k] or { line = 1, length = 0 }
        means[k] = row[across and k or 1]
        if not means[k] or not across and row.length > 1 then
            check.fail("%s, line %d: %s; give the means as one row or one column", path, row.line,
                means[k] and "more than one number" or "mean " .. k .. " is missing")
        end
    end
    if across then
        return means, grid.columns
    end
    return means, grid.labels
end

return files
