--- The history's file. Each entry follows a time stamp, as in readline's own format. Readline's reader is of
--- no use, since it drops an entry's empty lines and takes "#1 first" for a stamp. A line that really looks
--- like a stamp gets a backslash. The prompt works without the file, so nothing here fails.
local core = require "bitcorr.core"
local device = require "bitcorr.device"

local history = {}

local MOST_ENTRIES = 2000

local path, newest ---@type string?, string?

---@param stored string
---@return {stamp: string, lines: string[]}[]
local function parse(stored)
    local entries = {}
    for line in stored:gmatch "([^\n]*)\n" do
        local is_stamp = line:find "^#%d+$"
        if is_stamp or #entries == 0 then
            entries[#entries + 1] = { stamp = is_stamp and line or "#0", lines = {} }
        end
        if not is_stamp then
            table.insert(entries[#entries].lines, line)
        end
    end
    return entries
end

---@param source string
---@param pattern string
---@param replacement string
---@return string
local function in_each_line(source, pattern, replacement)
    return (source:gsub("[^\n]+", function(line) return (line:gsub(pattern, replacement)) end))
end

--- Gives readline the entries of earlier runs, and cuts the file to the newest.
function history.open()
    path = core.is_terminal(0) and device.editor.history_file() or nil
    local file <close> = path and io.open(path, "rb")
    local entries, kept = parse(file and file:read "a" or ""), {}
    for k = math.max(1, #entries - MOST_ENTRIES + 1), #entries do
        local body = table.concat(entries[k].lines, "\n")
        kept[#kept + 1] = entries[k].stamp .. "\n" .. body .. "\n"
        if body:find "%S" then
            newest = in_each_line(body, "^\\(\\*#%d+)$", "%1")
            device.editor.remember(newest)
        end
    end
    if #entries > MOST_ENTRIES then
        pcall(core.write_text, path, table.concat(kept))
    end
end

--- A whole entry, of one line or several.
---@param entry string
function history.add(entry)
    if entry == newest or not entry:find "%S" then
        return
    end
    newest = entry
    device.editor.remember(entry)
    local file <close> = path and io.open(path, "ab")
    if file then
        file:write(("#%d\n%s\n"):format(os.time(), in_each_line(entry, "^\\*#%d+$", "\\%0")))
    end
end

return history
