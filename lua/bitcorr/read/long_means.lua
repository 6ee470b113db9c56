--- A quick way through a very long list of means. Its first lines are read as any list is, which settles the
--- columns. The rest are then taken a column at a time, provided that nothing in them is in doubt.
local account = require "bitcorr.read.account"
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local names = require "bitcorr.util.names"
local source = require "bitcorr.read.source"
local work = require "bitcorr.util.work"

local HEAD, LEAST_BYTES = 200, 100000

--- The same file, on which nothing that a reader does has any effect.
---@param file Source
---@return Source
local function rehearsal(file)
    local raw = setmetatable({ erase = function() end }, { __index = function(_, method)
        return function(_, ...) return file.raw[method](file.raw, ...) end
    end })
    return check.merge(file, { raw = raw, account = account.new(file.name) })
end

--- Lines that are numbered must count up by one, since another order would be followed.
---@param numbers string[]
---@return boolean
local function counts_up(numbers)
    local first = tonumber(numbers[1])
    for k, number in ipairs(numbers) do
        if not first or tonumber(number) ~= first + k - 1 then
            return false
        end
    end
    return true
end

---@param file Source
---@param head NamedNumbers
---@return NamedNumbers?
local function read_all(file, head)
    local found, lists = head.found, { [0] = {} }
    for _, column in pairs { found.column, found.name_column, found.is_numbered and 1 or nil } do
        lists[column] = {}
    end
    file.raw:columns({ from = found.first.from, line = found.first.line, width = #found.first }, lists)
    local means, labels = lists[found.column], lists[found.name_column]
    for k, written in ipairs(means) do
        means[k] = core.number(written)
        if not means[k] or means[k] < 0 or means[k] > 1 or k <= #head and means[k] ~= head[k] then
            return nil
        end
    end
    for k, label in ipairs(labels or {}) do
        labels[k] = names.from_cell(core.number(label) or label):gsub("%s*[:=]$", "")
    end
    local is_plain = (not found.is_numbered or counts_up(lists[1]))
        and (not labels or labels[#labels]:find "%d")
    means.lines, means.names = lists[0], labels
    return is_plain and means or nil
end

--- Nil if the file is short, or has to be read line by line.
---@param file Source
---@param read fun(file: Source, records: Record[]): NamedNumbers
---@return NamedNumbers?
return function(file, read)
    if select(2, file.raw:text(0, 0)) < LEAST_BYTES or source.comments(file)[1] then
        return nil
    end
    local means = work.attempt(function()
        local records = file.raw:records { most = HEAD }
        local head = #records == HEAD and read(rehearsal(file), records)
        return head and head.found and read_all(file, head)
    end)
    if means then
        read(file, file.raw:records { most = HEAD })
    end
    return means or nil
end
