--- A table in a file: opening it, and finding its header and its rows among titles and notes.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local names = require "bitcorr.util.names"
local notes = require "bitcorr.util.notes"
local text = require "bitcorr.util.text"

local source = {}

local HEAD_RECORDS = 60
local SEPARATORS = { comma = ",", semicolon = ";", tab = "\t", space = " ", bar = "|" }

source.checks = {
    separator = check.that("comma, semicolon, tab, space, bar or one such character", function(value)
        return SEPARATORS[value] or type(value) == "string" and value:find '^[\t -!#-/:-@|]$' and value or nil
    end),
    header = check.boolean,
}

source.BITS = { ["true"] = 1, ["false"] = 0, yes = 1, no = 0, y = 1, n = 0 }
source.MISSING = names.positions { "", "na", "nan", "n/a", "#n/a", "<na>", "null", "#null!", ".", "?" }

---@class Source
---@field name string for messages
---@field separator string
---@field comment? string the last comment before the table
---@field raw userdata

---@param path string
---@param options? {separator: string?}
---@return Source
function source.open(path, options)
    local raw, separator, start = core.open_table(check.path(path, "the path"), options and options.separator)
    local self = { raw = raw, separator = separator, name = path == "-" and "standard input" or path }
    for line in start:gmatch "[^\r\n]+" do
        if not line:find "^%s*#" then
            break
        end
        self.comment = line:match "^%s*#+%s*(.*%S)"
    end
    return self
end

--- NumPy writes a header as a comment.
---@param self Source
---@param count integer
---@return string[]?
function source.names_in_comment(self, count)
    local list = {}
    for word in (self.comment or ""):gmatch(self.separator == " " and "[^%s,]+"
            or "[^" .. self.separator .. "]+") do
        list[#list + 1] = word:match "^%s*(.-)%s*$"
    end
    return #list == count and count > 1 and list or nil
end

--- For matching names that different programs have spelled.
---@param name string
---@return string
function source.fold(name)
    return (name:lower():gsub("[%s._]", ""))
end

---@param record string[]
---@return integer filled fields
---@return integer last the place of the last of them
local function filled(record)
    local count, last = 0, 0
    for k, field in ipairs(record) do
        count, last = count + (field ~= "" and 1 or 0), field ~= "" and k or last
    end
    return count, last
end

---@param field string
---@return "number"|"bit"|"missing"|"word"
local function kind_of(field)
    return core.number(field) and "number" or source.BITS[field:lower()] and "bit"
        or source.MISSING[field:lower()] and "missing" or "word"
end

--- The last of a run of whole numbers that rise from 0 or more; -1 if it is empty, nil if it is no such run.
---@param cells table
---@param first integer
---@param last integer
---@param read? fun(cell: string): number? for cells that are still text
---@return number?
function source.rising(cells, first, last, read)
    local before = -1
    for k = first, last do
        local number = read and read(cells[k]) or cells[k]
        if type(number) ~= "number" or number <= before or number % 1 ~= 0 then
            return nil
        end
        before = number
    end
    return before
end

--- Column numbers or years.
---@param record string[]
---@return boolean
local function is_numbering(record)
    local first = record[1] == "" and 2 or 1
    local last = source.rising(record, first, select(2, filled(record)), core.number)
    return last ~= nil and (#record > first and last > 1 or first == 2 and #record == 3 and last == 1)
end

--- A header has words where the rows below have values. One word among many values is a slip in the
--- data, which is better refused than taken for names.
---@param record string[]
---@param below string[][]
---@return boolean
local function is_header(record, below)
    local unlike, alike, bits_below = 0, 0, 0
    for k, field in ipairs(record) do
        local kinds, seen = {}, false
        for _, row in ipairs(below) do
            kinds[kind_of(row[k] or "")], seen = true, seen or (row[k] or ""):lower() == field:lower()
            bits_below = bits_below + ((core.number(row[k] or "") or 2) <= 1 and 1 or 0)
        end
        local kind = kind_of(field)
        if seen and kind ~= "missing" or kind == "number" or kind == "bit" and kinds.bit then
            alike = alike + 1
        elseif kind ~= "missing" then
            unlike = unlike + (kinds.word and 0.5 or 1)
        end
    end
    return unlike > 0 and unlike >= alike or is_numbering(record) and 2 * bits_below >= #record * #below
end

--- The number of fields that most records have.
---@param records string[][]
---@return integer
local function usual_width(records)
    local votes, best = {}, #records[#records]
    for k, record in ipairs(records) do
        votes[#record] = (votes[#record] or 0) + (k == 1 and 1.5 or 1) * (filled(record) > 1 and 1 or 0.6)
    end
    for width, count in pairs(votes) do
        best = (count > votes[best] or count == votes[best] and width > best) and width or best
    end
    return best
end

--- A line of words, with fewer fields than the table has or just one.
---@param record string[]
---@param width integer
---@param following? string[]
---@return boolean
local function is_title(record, width, following)
    local count, words = filled(record), 0
    for _, field in ipairs(record) do
        words = words + (kind_of(field) == "word" and 1 or 0)
    end
    local before_names = following ~= nil and kind_of(following[#following]) == "word"
    return following ~= nil and 2 * words >= count and words > 0
        and (#record < width - 1 or #record > width + 1 or count < (width - 1) / 2
            or (count == 1 or #record ~= width) and before_names)
end

---@class Layout
---@field names? string[] one for each field
---@field extent {first_line: integer, last_line: integer?, width: integer}

---@param header string[]
---@param below string[][]
---@param width integer
---@return string[]
local function names_of(header, below, width)
    local list, last_is_used = {}, false
    for _, row in ipairs(below) do
        last_is_used = last_is_used or (row[width] or "") ~= ""
    end
    -- R's write.table leaves out the name of the row names.
    local shift = #header == width - 1 and last_is_used and 1 or 0
    for k = 1, width do
        list[k] = names.from_cell(header[k - shift] or "")
    end
    return list
end

--- For a table with a row for each observation.
---@param self Source
---@param options {header: boolean?}
---@return Layout
function source.layout(self, options)
    local head = self.raw:records({ most = HEAD_RECORDS }, true)
    if #head == 0 then
        check.fail("%s is empty; it should hold rows of values", self.name)
    end
    local width, titles = usual_width(head), 0
    if #head > 1 and #head[1] == width and #head[2] == width + 1 and #head[#head] == width + 1 then
        width = width + 1
    end
    while is_title(head[1], width, head[2]) do
        titles = table.remove(head, 1).line
    end
    local first = table.remove(head, 1)
    local has_header = options.header or options.header == nil
        and (#first == width - 1 and kind_of(first[1]) == "word" or is_header(first, head))
    if titles > 0 then
        notes.note("%s: took %s as a title", self.name, titles == 1 and "line 1" or "lines 1 to " .. titles)
    end
    return { names = has_header and names_of(first, head, width) or source.names_in_comment(self, width),
        extent = { first_line = first.line + (has_header and 1 or 0), width = width } }
end

--- The field that a user means by a name or a number.
---@param self Source
---@param layout Layout
---@param column string|integer
---@param what string
---@return integer
function source.field(self, layout, column, what)
    local found = names.positions(layout.names or {})[column]
    for k, name in ipairs(not found and type(column) == "string" and layout.names or {}) do
        found = found or source.fold(name) == source.fold(column) and k
    end
    local number = math.tointeger(tonumber(column) or 0)
    return found or number and number >= 1 and number <= layout.extent.width and number
        or check.fail("%s has no column %s for %s; %s", self.name, text.quote(column), what, layout.names
            and check.suggest(column, layout.names) or "it has no header, so give the column's number")
end

--- Where a fault is, for a message.
---@param self Source
---@param layout Layout
---@param line integer
---@param field integer
---@return string
function source.place(self, layout, line, field)
    local name = layout.names and layout.names[field] ~= "" and layout.names[field]
    return ("%s, line %d, column %d%s"):format(self.name, line, field,
        name and (" (%s)"):format(text.shorten(core.clean(name), 40)) or "")
end

--- Whole columns as text, under their fields' numbers, with the lines under 0.
---@param self Source
---@param layout Layout
---@param fields integer[]
---@return table<integer, any[]>
function source.columns(self, layout, fields)
    local lists = { [0] = {} }
    for _, field in ipairs(fields) do
        lists[field] = {}
    end
    return self.raw:columns(layout.extent, lists)
end

--- The table as it is, to be written again ahead of new columns.
---@param self Source
---@param layout Layout
---@return Leading
function source.leading(self, layout)
    local labels = {}
    for field = 1, layout.extent.width do
        labels[field] = layout.names and core.clean(layout.names[field]) or "x" .. field
    end
    return { names = labels, starts = function(separator) return self.raw:copy(layout.extent, separator) end }
end

return source
