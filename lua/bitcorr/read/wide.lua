--- Data with a column for each variable, among columns of ids, counts and text.
local check = require "bitcorr.util.checks"
local coding = require "bitcorr.read.coding"
local core = require "bitcorr.core"
local names = require "bitcorr.util.names"
local notes = require "bitcorr.util.notes"
local source = require "bitcorr.read.source"
local text = require "bitcorr.util.text"

local COUNT_NAMES = names.positions { "count", "counts", "freq", "frequency", "fweight" }
local ID_NAMES = names.positions { "id", "#", "row", "rownames", "index", "obs", "case", "subject", "patient",
    "person", "participant", "respondent", "unnamed:0", "record", "nr" }

---@class Reading
---@field file Source
---@field layout Layout
---@field codings Coding[]
---@field rows integer
---@field options table

---@param reading Reading
---@param field integer
---@return string
local function name_of(reading, field)
    return reading.layout.names and reading.layout.names[field] or ""
end

---@param reading Reading
---@param field integer
---@return boolean
local function has_id_name(reading, field)
    local name = name_of(reading, field)
    return ID_NAMES[source.fold(name)] ~= nil or (name:lower():find "[%s._]id$"
        or name:find "%lI[Dd]$") ~= nil
        or field == 1 and name == "" and reading.layout.names ~= nil and reading.layout.extent.width > 1
end

--- The line on which a value first comes again, if one does; and whether they rise by one.
---@param reading Reading
---@param field integer
---@return integer?
---@return boolean
local function first_repeat(reading, field)
    local lists, seen, counts_up = source.columns(reading.file, reading.layout, { field }), {}, true
    local start = core.number(lists[field][1] or "")
    for row, value in ipairs(lists[field]) do
        if seen[value] then
            return lists[0][row], false
        end
        seen[value], counts_up = value ~= "", counts_up and start ~= nil
            and core.number(value) == start + row - 1
    end
    return nil, counts_up
end

--- An id that repeats is the mark of long form, where taking the columns as variables would be wrong.
---@param reading Reading
---@param field integer
---@return boolean
local function is_id(reading, field)
    local found, is_named = reading.codings[field], has_id_name(reading, field)
    if is_named and name_of(reading, field) == "" then
        return true
    elseif found.meanings and not (is_named and reading.rows <= 2) or not is_named and not found.numeric then
        return false
    end
    local repeated, counts_up = first_repeat(reading, field)
    if is_named and repeated then
        check.fail("%s: an id comes again, so these data seem to be in long form. Name its columns with "
            .. "--long %s,OCCASION,VALUE; or, if each line is one observation, choose the variables with "
            .. "--columns",
            source.place(reading.file, reading.layout, repeated, field), name_of(reading, field))
    end
    return is_named or counts_up and reading.rows > 2 and field == 1
end

---@param reading Reading
---@param field integer
local function refuse(reading, field)
    local found = reading.codings[field]
    local otherwise = "leave the column out with --ignore or --columns"
        .. (found.numeric and not found.nearly and "; if it holds counts, name it with --weights" or "")
    check.fail("%s: %s", source.place(reading.file, reading.layout, (found.stray or found.present[1]).line,
        field),
        coding.complaint(found, otherwise))
end

---@param reading Reading
---@return integer?
local function weights_field(reading)
    local given = reading.options.weights
    if given then
        return type(given) ~= "table" and source.field(reading.file, reading.layout, given, "the weights")
            or nil
    end
    for field, found in ipairs(reading.codings) do
        local name = source.fold(name_of(reading, field))
        local is_last_n = name == "n" and field == #reading.codings and not found.meanings
            and not found.nearly
        if found.numeric and (COUNT_NAMES[name] or is_last_n) and not reading.taken[field] then
            notes.note("%s: each line counts as often as its column %s says", reading.file.name,
                name_of(reading, field))
            return field
        end
    end
end

--- Every column that can be a variable. Text is left out with a note, but numbers could be counts or
--- another coding, so they are not.
---@param reading Reading
---@return integer[]
local function choose_fields(reading)
    local fields, skipped, first_text = {}, {}, nil
    for field, found in ipairs(reading.codings) do
        local is_empty = #found.present == 0 and reading.rows > 0 and name_of(reading, field) == ""
        if not reading.taken[field] and not is_empty then
            if is_id(reading, field) or not found.meanings and not found.numeric and not found.nearly then
                first_text = first_text or not has_id_name(reading, field) and not found.numeric and field
                skipped[#skipped + 1] = name_of(reading, field) ~= "" and name_of(reading, field)
                    or not reading.layout.names and "column " .. field or nil
            else
                fields[#fields + 1] = found.meanings and field or refuse(reading, field)
            end
        end
    end
    if #fields == 0 then
        return first_text and refuse(reading, first_text)
            or check.fail("%s has no column of 0s and 1s; choose the variables with --columns",
            reading.file.name)
    elseif #skipped > 0 then
        notes.note("%s: left out %s, as no yes/no data%s", reading.file.name, text.list(skipped, "and", 6),
            first_text and "; --yes VALUE makes a column of two values a variable" or "")
    end
    return fields
end

---@param reading Reading
---@param list? (string|integer)[]
---@param what string
---@return integer[]
local function take_fields(reading, list, what)
    local fields = {}
    for k, column in ipairs(list or {}) do
        fields[k] = source.field(reading.file, reading.layout, column, what)
        if reading.taken[fields[k]] then
            check.fail("the column %s is named twice; name it once", text.quote(column))
        end
        reading.taken[fields[k]] = true
    end
    return fields
end

--- 1,000 could be one or a thousand, and so could 1.000 where commas are decimal marks.
---@param reading Reading
---@param field integer
---@return number[]
local function read_weights(reading, field)
    local lists, weights = source.columns(reading.file, reading.layout, { field }), {}
    local grouped = "^[1-9]%d?%d?" .. (reading.file.separator == ";" and "[,.]" or ",") .. "%d%d%d$"
    for row, value in ipairs(lists[field]) do
        weights[row] = core.number(value)
        if not weights[row] or weights[row] < 0 or weights[row] > 1e100 or value:find(grouped) then
            check.fail("%s: %s is no weight; give a number of at least 0, with no mark between thousands",
                source.place(reading.file, reading.layout, lists[0][row], field), text.quote(value))
        end
    end
    return weights
end

---@class Cells
---@field ones userdata bits
---@field missing userdata
---@field names? string[]
---@field weights? number[]
---@field is_long? boolean
---@field place fun(row: integer, variable: integer): string

---@param file Source
---@param layout Layout
---@param options table
---@return Cells
return function(file, layout, options)
    local levels, rows = file.raw:survey(layout.extent)
    local reading = { file = file, layout = layout, rows = rows, options = options, taken = {},
        codings = coding.of_columns(levels, options) }
    take_fields(reading, options.ignore, "--ignore")
    local fields, meanings, labels = take_fields(reading, options.columns, "--columns"), {}, {}
    local weights = weights_field(reading)
    reading.taken[weights or 0] = true
    fields = options.columns and fields or choose_fields(reading)
    if #fields == 0 or #fields > core.max_dim then
        check.fail("%s gives %d variables; choose 1 to %d with --columns", file.name, #fields, core.max_dim)
    end
    for j, field in ipairs(fields) do
        meanings[j], labels[j] = reading.codings[field].meanings or refuse(reading, field),
            name_of(reading, field)
    end
    local ones, missing = file.raw:bits(fields, meanings)
    return { ones = ones, missing = missing, names = layout.names and labels,
        weights = weights and read_weights(reading, weights),
        place = function(row, variable)
            return source.place(file, layout, source.columns(file, layout, {})[0][row], fields[variable])
        end }
end
