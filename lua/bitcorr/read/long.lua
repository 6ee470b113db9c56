--- Data in long form: a line for each id and variable.
local check = require "bitcorr.util.checks"
local coding = require "bitcorr.read.coding"
local core = require "bitcorr.core"
local names = require "bitcorr.util.names"
local source = require "bitcorr.read.source"
local text = require "bitcorr.util.text"

--- The distinct values in order of appearance, and each one's place among them.
---@param values string[]
---@return string[]
---@return table<string, integer>
local function distinct(values)
    local list, places = {}, {}
    for _, value in ipairs(values) do
        if not places[value] then
            list[#list + 1], places[value] = value, #list + 1
        end
    end
    return list, places
end

--- Numbers, such as times, are put in order and named after their column.
---@param values string[]
---@param heading string
---@return string[] names
---@return table<string, integer> places
local function variables_of(values, heading)
    local list, numbered, labels = distinct(values), true, {}
    for _, value in ipairs(list) do
        numbered = numbered and core.number(value) ~= nil
    end
    if numbered then
        table.sort(list, function(a, b) return core.number(a) < core.number(b) end)
    end
    for k, value in ipairs(list) do
        labels[k] = numbered and heading .. "=" .. value or names.from_cell(value)
    end
    return labels, names.positions(list)
end

---@param file Source
---@param layout Layout
---@param field integer
---@param options table
---@return table<string, integer>
local function meanings_of(file, layout, field, options)
    local levels, by_text = file.raw:survey(layout.extent)[field], {}
    local found = coding.of_columns({ levels }, options)[1]
    if not found.meanings then
        check.fail("%s: %s", source.place(file, layout, (found.stray or found.present[1]).line, field),
            coding.complaint(found, "name the value's column last in --long"))
    end
    for k, level in ipairs(levels) do
        by_text[level.text] = found.meanings[k]
    end
    return by_text
end

---@param file Source
---@param layout Layout
---@param options table
---@return Cells
return function(file, layout, options)
    local fields = {}
    for k, what in ipairs { "the id", "the variable", "the value" } do
        fields[k] = source.field(file, layout, options.long[k], what)
    end
    local meanings, lists = meanings_of(file, layout, fields[3], options),
        source.columns(file, layout, fields)
    local ids, row_of = distinct(lists[fields[1]])
    local labels, column_of = variables_of(lists[fields[2]], layout.names and layout.names[fields[2]] or "x")
    if #labels < 1 or #labels > core.max_dim then
        check.fail("%s has %s in long form; there must be 1 to %d", file.name,
            text.plural(#labels, "variable"),
            core.max_dim)
    end
    local ones, seen, known = core.bits(#ids, #labels), core.bits(#ids, #labels), core.bits(#ids, #labels)
    for k, value in ipairs(lists[fields[3]]) do
        local row, column = row_of[lists[fields[1]][k]], column_of[lists[fields[2]][k]]
        if seen:get(row, column) == 1 or ids[row] == "" or lists[fields[2]][k] == "" then
            check.fail("%s: the id %s with %s is %s; give each id one line for each variable",
                source.place(file, layout, lists[0][k], fields[1]), text.quote(ids[row]),
                text.quote(labels[column]), seen:get(row, column) == 1 and "there twice" or "incomplete")
        end
        seen:set(row, column)
        if meanings[value] ~= coding.MISSING then
            known:set(row, column)
        end
        if meanings[value] == 1 then
            ones:set(row, column)
        end
    end
    return { ones = ones, missing = known:inverse(), names = labels, is_long = true,
        place = function(row, variable)
            return ("%s, id %s, %s"):format(file.name, text.quote(ids[row]), labels[variable])
        end }
end
