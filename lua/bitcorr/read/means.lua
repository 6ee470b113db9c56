--- Reading means from a file: one row, one column, or the means of a table of statistics.
local blocks = require "bitcorr.read.blocks"
local check = require "bitcorr.util.checks"
local names = require "bitcorr.util.names"
local source = require "bitcorr.read.source"
local statistics = require "bitcorr.read.statistics"

--- Lines such as 0,25 are one number each, and not a 0 beside a 25.
---@param path string
---@param file Source
---@return boolean
local function is_column_with_decimal_commas(path, file)
    local numbers = 0
    for _, record in ipairs(file.separator == "," and path ~= "-" and file.raw:records({}, true) or {}) do
        if #record == 2 and record[1]:find "^[01]$" and record[2]:find "^%d+$" then
            numbers = numbers + (#record[2] > 1 and 2 or tonumber(record[2]) > 1 and 2 or 0)
        elseif #record > 1 then
            return false
        end
    end
    return numbers > 0
end

---@param file Source
---@param found Block[]
---@return NamedNumbers
local function as_list(file, found)
    local means, labels = { lines = {} }, {}
    for _, block in ipairs(found) do
        local is_wrapped = (block[1].name or ""):find "^%[%d+%]$"
        local across = is_wrapped or #block == 1 and not (block.is_labelled and #block[1] == 1)
        for _, row in ipairs(block) do
            if not across and #row > 1 then
                check.fail("%s, line %d: more than one number; give the means as one row or one column, or "
                    .. "head their column mean", file.name, row.line)
            end
            for j = 1, across and math.max(#row, #(block.columns or {})) or 1 do
                means[#means + 1], means.lines[#means + 1] = row[j] or false, row.line
                labels[#means] = across and block.columns and block.columns[j] or not across and row.name
                    or nil
            end
        end
    end
    local is_named = labels[1] and labels[#means] and not labels[1]:find "^%[?%d+,?%]?$"
    means.names = is_named and labels or not labels[1] and source.names_in_comment(file, #means) or nil
    return means
end

--- A column headed mean, in a table that has text to its right. The first text names the variables.
---@param file Source
---@return NamedNumbers?
local function from_column(file)
    local records, at, name_at, last_text = file.raw:records {}, nil, nil, 0
    for k, field in ipairs(records[2] or {}) do
        at = type(field) == "number" and source.fold(tostring(records[1][k])) == "mean" and k or at
        if type(field) == "string" and not source.MISSING[field:lower()] then
            name_at, last_text = name_at or k, k
        end
    end
    local means = at and last_text > at and { lines = {}, names = {}, source = file.name } or nil
    for k = 2, means and #records or 0 do
        means[k - 1] = type(records[k][at]) == "number" and records[k][at]
        means.lines[k - 1] = records[k].line
        means.names[k - 1] = names.from_cell(records[k][name_at] or "")
    end
    return means
end

---@param path string
---@param options {separator: string?}
---@return NamedNumbers
return function(path, options)
    local file = source.open(path, options)
    if is_column_with_decimal_commas(path, file) then
        file = source.open(path, { separator = ";" })
    end
    local listed = from_column(file)
    if listed then
        return listed
    end
    local found, means = statistics.sift(blocks.read(file))
    means = means or as_list(file, found)
    if #means == 0 then
        check.fail("%s has no means; give them as one row or one column", file.name)
    end
    means.source = file.name
    return means
end
