--- The console's scrollback: what was typed and printed.
local core = require "bitcorr.core"

local MOST_LINES, LONGEST_LINE, TAB = 5000, 4000, 8

--- Lines keep their numbers when older ones are dropped. The last is the unfinished one.
local transcript = { lines = { "" }, first = 1, last = 1, entry_start = 1 }

---@param output string
function transcript.add(output)
    local lines, last = transcript.lines, transcript.last
    for piece, newline in output:gmatch "([^\n]*)(\n?)" do
        local line = lines[last] .. piece
        lines[last] = #line > LONGEST_LINE and line:gsub("^.*\r", ""):sub(1, LONGEST_LINE) or line
        if newline ~= "" then
            last = last + 1
            lines[last], lines[last - MOST_LINES] = "", nil
        end
    end
    transcript.first, transcript.last = math.max(1, last - MOST_LINES + 1), last
end

--- As a terminal would leave the line: without escapes, or what a carriage return wrote over.
---@param number integer
---@return string
function transcript.visible(number)
    local line = transcript.lines[number]:gsub("\27%[[0-?]*[ -/]*[@-~]", ""):gsub("\r+$", ""):gsub("^.*\r",
        "")
    local parts, width = {}, 0
    for part, tab in line:gmatch "([^\t]*)(\t?)" do
        width = width + core.width(part)
        parts[#parts + 1] = part .. (" "):rep(#tab * (TAB - width % TAB))
        width = width + #tab * (TAB - width % TAB)
    end
    return core.clean(table.concat(parts))
end

--- The lines from one number on, safe to write to a terminal.
---@param number integer
---@return string
function transcript.since(number)
    local lines = {}
    for k = math.max(number, transcript.first), transcript.last do
        lines[#lines + 1] = transcript.visible(k)
    end
    return table.concat(lines, "\n")
end

return transcript
