--- Draws the console beneath the panels: the end of the transcript, and the entry being edited.
local canvas = require "bitcorr.draw.canvas"
local gauge = require "bitcorr.draw.gauge"
local text = require "bitcorr.util.text"
local transcript = require "bitcorr.terminal.transcript"

local console = { prompt = "bitcorr> ", continuation = "     ... ", scrolled = 0 }

local LOOKS = { ["^error: "] = "orange", ["^bitcorr: "] = "orange", ["^interrupted$"] = "orange",
    ["^%-%- "] = "faint" }
local MOST_ROWS_WANTED = 200

---@class Edit
---@field prompt string
---@field line string
---@field point integer bytes before the cursor

---@param line string
---@return string?
local function look_of(line)
    for pattern, look in pairs(LOOKS) do
        if line:find(pattern) then
            return look
        end
    end
end

---@param number integer
---@param width integer
---@return {text: string, look: string?}[]
local function rows_of_line(number, width)
    local line, rows = transcript.visible(number), {}
    local look = look_of(line)
    local is_prose = canvas.width(line) > width and line:sub(1, #console.prompt) ~= console.prompt
    for part in (is_prose and text.wrap(line, "", width) or line):gmatch "[^\n]*" do
        for _, piece in ipairs(canvas.chop(part, width)) do
            rows[#rows + 1] = { text = piece, look = look }
        end
    end
    return rows
end

--- The entry's rows, and the cursor's row and column among them.
---@param edit Edit
---@param width integer
---@return table[], integer, integer
local function rows_of_edit(edit, width)
    local rows, cursor_row, cursor_column = {}, 1, 1
    for start, line in edit.line:gmatch "()([^\n]*)" do
        local prompt = start == 1 and edit.prompt or console.continuation
        if edit.point >= start - 1 then
            local before = canvas.chop(prompt .. line:sub(1, edit.point - start + 1) .. " ", width)
            cursor_row, cursor_column = #rows + #before, canvas.width(before[#before])
        end
        for _, piece in ipairs(canvas.chop(prompt .. line .. " ", width)) do
            rows[#rows + 1] = { text = piece }
        end
    end
    return rows, cursor_row, cursor_column
end

--- From the newest back, at least `wanted` if there are so many; and how many the last entry has.
---@param width integer
---@param wanted integer
---@return table[], integer
local function recent_rows(width, wanted)
    local rows, of_entry = {}, 0
    local last = transcript.last - (transcript.lines[transcript.last] == "" and 1 or 0)
    for number = last, transcript.first, -1 do
        local pieces = #rows <= wanted and rows_of_line(number, width) or {}
        for k = #pieces, 1, -1 do
            rows[#rows + 1] = pieces[k]
        end
        of_entry = of_entry + (number > transcript.entry_start and math.max(#pieces, 1) or 0)
    end
    return rows, of_entry
end

--- For the entry being edited, and perhaps for the last one with all its output.
---@param width integer
---@param edit? Edit
---@param with_output boolean
---@return integer
function console.rows_wanted(width, edit, with_output)
    local typed = edit and #rows_of_edit(edit, width) or 0
    local lines = math.min(transcript.last - transcript.entry_start, MOST_ROWS_WANTED)
    return typed + 1 + (with_output and select(2, recent_rows(width, math.min(4 * lines, MOST_ROWS_WANTED)))
        or 0)
end

---@param area Canvas
---@param y integer
---@param row table
local function draw_row(area, y, row)
    area:text(1, y, row.text, row.look)
    for _, prompt in ipairs { console.prompt, console.continuation } do
        area:text(1, y, row.text:sub(1, #prompt) == prompt and prompt or "", "focus")
    end
end

--- Returns the cursor's column and row, if it shows.
---@param area Canvas
---@param edit? Edit
---@return integer?, integer?
function console.draw(area, edit)
    local typed, cursor_row, cursor_column = {}, 0, nil
    if edit then
        typed, cursor_row, cursor_column = rows_of_edit(edit, area.width)
    end
    local room, skipped = math.max(0, area.height - #typed), math.max(0, cursor_row - area.height)
    local past, of_entry = recent_rows(area.width, room + console.scrolled)
    console.scrolled = gauge.clamp(console.scrolled, 0, math.max(0, #past - room))
    local shown = math.min(room, #past)
    for y = 1, shown do
        draw_row(area, y, past[console.scrolled + shown + 1 - y])
    end
    for k = skipped + 1, math.min(#typed, skipped + area.height) do
        draw_row(area, shown + k - skipped, typed[k])
    end
    if console.scrolled > 0 then
        area:right(area.width, shown, (" ↓ %d more: PgDn "):format(console.scrolled), "selected")
    elseif of_entry > shown and shown > 0 then
        area:right(area.width, 1, (" ↑ %d more: PgUp "):format(of_entry - shown), "selected")
    end
    return cursor_column, edit and shown + cursor_row - skipped
end

return console
