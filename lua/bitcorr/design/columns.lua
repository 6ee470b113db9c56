--- The columns of a design, from a file or from lists, checked and numbered.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local delimited = require "bitcorr.util.delimited"
local notes = require "bitcorr.util.notes"
local source = require "bitcorr.read.source"
local text = require "bitcorr.util.text"

local columns = {}

local KEYS = { "cluster", "period", "subject", "mean" }

---@class RawColumns: table<string, any[]>
---@field count integer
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
---@param layout Layout
---@param needs table<string, boolean>
---@return table<string, integer>
local function find_fields(file, layout, needs)
    local fields = {}
    for field, name in ipairs(layout.names) do
        local key = source.fold(name)
        if fields[key] then
            check.fail("%s has two columns named %s; rename one", file.name, key)
        end
        fields[key] = needs[key] ~= nil and field or nil
    end
    for _, key in ipairs(KEYS) do
        if needs[key] and not fields[key] then
            check.fail("%s has no column named %s, which this design needs; its header has %s", file.name,
                key, core.clean(text.list(layout.names, "and", 8)))
        end
    end
    return fields
end

---@param options table
---@param needs table<string, boolean>
---@return RawColumns
local function from_file(options, needs)
    local file = source.open(options.file, options)
    local layout = source.layout(file, { header = true })
    local fields, wanted = find_fields(file, layout, needs), {}
    for _, field in pairs(fields) do
        wanted[#wanted + 1] = field
    end
    local lists = source.columns(file, layout, wanted)
    local lines = lists[0]
    local raw = { count = #lines, leading = source.leading(file, layout),
        place = function(row, key) return source.place(file, layout, lines[row], fields[key]) end,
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
    local raw = { count = #(given.cluster or {}), label = function(row) return "row " .. row end,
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
    local labels = {}
    local list = converted(raw, key, "the name or number of a " .. key, function(value)
        local is_missing = type(value) == "string" and source.MISSING[value:lower()]
        labels[#labels + 1] = value
        return not is_missing and #labels or nil
    end)
    warn_of_lookalikes(labels, key)
    return list, labels
end

---@param value any
---@return number?
local function number(value)
    return type(value) == "number" and value or type(value) == "string" and core.number(value) or nil
end

--- Where there is no column, a cluster's rows are its periods.
---@param raw RawColumns
---@param clusters integer[]
---@param rate number
---@return number[]
local function times(raw, clusters, rate)
    if raw.period then
        return converted(raw, "period", rate < 0 and "a whole number, as a negative rate needs" or "a number",
            function(value)
                local time = number(value)
                return time and math.abs(time) < 1e15 and (rate >= 0 or time % 1 == 0) and time or nil
            end)
    end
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
        local mean = number(value)
        return mean and mean >= 0 and mean <= 1 and mean or nil
    end)
    self.period = structure.rate and times(raw, self.cluster, structure.rate)
        or needs.period and codes(raw, "period") or nil
    self.subject = needs.subject and codes(raw, "subject") or nil
    return self
end

return columns
