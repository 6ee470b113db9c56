--- The columns of a design, from a file or from lists, checked and numbered.
local account = require "bitcorr.read.account"
local cell = require "bitcorr.read.cell"
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local dates = require "bitcorr.read.dates"
local delimited = require "bitcorr.util.delimited"
local layout = require "bitcorr.read.layout"
local names = require "bitcorr.util.names"
local notes = require "bitcorr.util.notes"
local source = require "bitcorr.read.source"
local text = require "bitcorr.util.text"

local columns = {}

local KEYS = { "cluster", "period", "subject", "mean" }

---@class RawColumns: table<string, any[]>
---@field count integer
---@field account Account
---@field place fun(row: integer, key: string): string
---@field label fun(row: integer): string
---@field leading Leading

---@class DesignColumns
---@field cluster integer[] numbered from 1
---@field cluster_names any[]
---@field mean number[]
---@field period? number[]
---@field subject? integer[]
---@field label fun(row: integer): string
---@field leading Leading

---@param file Source
---@param found Layout
---@param needs table<string, boolean>
---@return table<string, integer>
local function find_fields(file, found, needs)
    local fields = {}
    for field, name in ipairs(found.names or {}) do
        local key = cell.fold(name)
        if fields[key] then
            check.fail("%s has two columns named %s; rename one", file.name, key)
        end
        fields[key] = needs[key] ~= nil and field or nil
    end
    for _, key in ipairs(KEYS) do
        if needs[key] and not fields[key] then
            check.fail("%s has no column named %s, which this design needs; its header has %s", file.name,
                key, found.names and text.list(found.names, "and", 8) or "no names")
        end
    end
    return fields
end

---@param options table
---@param needs table<string, boolean>
---@return RawColumns
local function from_file(options, needs)
    local file = source.open(options.file, options)
    local found = layout.find(file, { header = true })
    local fields, wanted = find_fields(file, found, needs), {}
    for _, field in pairs(fields) do
        wanted[#wanted + 1] = field
    end
    layout.survey(file, found)
    local lists = layout.columns(file, found, wanted)
    local lines = lists[0]
    local raw = { count = #lines, account = file.account, leading = layout.leading(file, found),
        place = function(row, key) return layout.place(file, found, lines[row], fields[key]) end,
        label = function(row) return "line " .. lines[row] end }
    for key, field in pairs(fields) do
        raw[key] = lists[field]
    end
    return raw
end

---@param raw RawColumns
---@return Leading
local function leading_lists(raw)
    local keys = {}
    for _, key in ipairs(KEYS) do
        keys[#keys + 1] = raw[key] and key or nil
    end
    return { names = keys, starts = function(separator)
        local parts, spelled = {}, {}
        for row = 1, raw.count do
            for _, key in ipairs(keys) do
                local value = raw[key][row]
                spelled[value] = spelled[value]
                    or delimited.field(type(value) == "number" and value or core.clean(tostring(value)))
                    .. separator
                parts[#parts + 1] = spelled[value]
            end
            parts[#parts + 1] = "\0"
        end
        return table.concat(parts)
    end }
end

local check_size = check.integer(1, 1 << 26)

---@param sizes integer[]
---@return integer[]
local function clusters_of(sizes)
    local clusters = {}
    for cluster, size in ipairs(sizes) do
        for _ = 1, check_size(size, "each of sizes") do
            clusters[#clusters + 1] = cluster
        end
    end
    return clusters
end

---@param options table
---@param needs table<string, boolean>
---@return RawColumns
local function from_lists(options, needs)
    local given = check.merge(options, { cluster = options.sizes and clusters_of(options.sizes) })
    local raw = { count = #(given.cluster or {}), account = account.new "the design",
        label = function(row) return "row " .. row end,
        place = function(row, key) return ("row %d of %s"):format(row, key) end }
    for _, key in ipairs(KEYS) do
        local list = given[key]
        if list == nil and needs[key] then
            check.fail("this design needs %s, a list with a value for each row", key)
        elseif type(list) == "table" and #list ~= raw.count then
            check.fail("%s has %s, and there are %s; give one for each", key, text.plural(#list, "value"),
                text.plural(raw.count, "row"))
        end
        raw[key] = list and {}
        for row = 1, list and raw.count or 0 do
            raw[key][row] = type(list) ~= "table" and list or list[row] or ""
        end
    end
    raw.leading = leading_lists(raw)
    return raw
end

--- Calls `convert` once for each distinct value.
---@param raw RawColumns
---@param key string
---@param wanted string
---@param convert fun(value: any): number?
---@return number[]
local function converted(raw, key, wanted, convert)
    local list, known = {}, {}
    for row, value in ipairs(raw[key]) do
        local result = known[value] or value == value and convert(value)
        if not result then
            check.fail("%s: %s is not %s; correct it", raw.place(row, key), text.quote(value), wanted)
        end
        list[row], known[value] = result, result
    end
    return list
end

--- North and north, or 1 and 1.0, may be one label or two.
---@param labels any[]
---@param key string
local function warn_of_lookalikes(labels, key)
    local seen = {}
    for _, label in ipairs(labels) do
        local plain = type(label) == "string" and #label < 16 and core.number(label)
            or type(label) == "string" and label:lower():gsub("%.$", "") or label
        if seen[plain] then
            return notes.warn("%s and %s are taken as two %ss; if they are one, spell them alike",
                text.quote(seen[plain]), text.quote(label), key)
        end
        seen[plain] = label
    end
end

---@param raw RawColumns
---@param key string
---@return integer[] codes
---@return any[] names
local function codes(raw, key)
    local labels, code_of = {}, {}
    local list = converted(raw, key, "the name or number of a " .. key, function(value)
        if type(value) == "string" and cell.MISSING[value:lower()] then
            return nil
        end
        local normal = type(value) == "string" and names.normal(value) or value
        if not code_of[normal] then
            labels[#labels + 1], code_of[normal] = value, #labels + 1
        end
        return code_of[normal]
    end)
    warn_of_lookalikes(labels, key)
    return list, labels
end

---@param value any
---@return number?
local function plain_number(value)
    return type(value) == "number" and value or type(value) == "string" and core.number(value) or nil
end

--- Whether the periods are dates. Numbers such as 20240131 are, if all of them are.
---@param values any[]
---@return boolean
local function are_dates(values)
    for _, value in ipairs(values) do
        local is_date = type(value) == "string" and (dates.read(value, "dmy") or dates.read(value, "mdy"))
        if not is_date or not core.number(value) then
            return is_date and true or false
        end
    end
    return true
end

---@param raw RawColumns
---@param rate number
---@param order? "dmy"|"mdy"
---@return number[]
local function periods(raw, rate, order)
    local read, wanted = plain_number, "a number"
    if are_dates(raw.period) then
        order = order or dates.order_of(raw.period, function(row) return raw.place(row, "period") end)
        read, wanted = function(value) return dates.read(tostring(value), order) end, "a date"
        raw.account:assume "took the periods as dates, so a lag of 1 is one day"
    end
    return converted(raw, "period", rate < 0 and "a whole number, as a negative rate needs" or wanted,
        function(value)
            local time = read(value)
            return time and math.abs(time) < 1e15 and (rate >= 0 or time % 1 == 0) and time or nil
        end)
end

--- Where there is no column, a cluster's rows are its periods.
---@param clusters integer[]
---@return number[]
local function row_numbers(clusters)
    local list, seen = {}, {}
    for row, cluster in ipairs(clusters) do
        seen[cluster] = (seen[cluster] or 0) + 1
        list[row] = seen[cluster]
    end
    return list
end

---@param options table
---@param structure ClusterStructure
---@return DesignColumns
function columns.read(options, structure)
    local needs = check.merge(structure.needs, { cluster = true, mean = true })
    local raw = (options.file and from_file or from_lists)(options, needs)
    if raw.count == 0 then
        check.fail("%s has no rows; give one for each observation", options.file or "the design")
    end
    local self = { label = raw.label, leading = raw.leading }
    self.cluster, self.cluster_names = codes(raw, "cluster")
    self.mean = converted(raw, "mean", "a mean from 0 to 1", function(value)
        local mean = plain_number(value) or type(value) == "string" and cell.number(value)
        return mean and mean >= 0 and mean <= 1 and mean or nil
    end)
    if structure.rate then
        self.period = raw.period and periods(raw, structure.rate, options.dates) or row_numbers(self.cluster)
    elseif needs.period then
        self.period = codes(raw, "period")
    end
    self.subject = needs.subject and codes(raw, "subject") or nil
    raw.account:tell()
    return self
end

return columns
