--- Readline's turn at the terminal: one line being edited, which can be put aside and taken up again.
local device = require "bitcorr.device"

local editor = device.editor

local editing = {
    hidden = false, -- the workbench draws the line, and not readline
    prompt = nil, ---@type string? while a line is being edited
}

editing.PASTE_ON, editing.PASTE_OFF = "\27[?2004h", "\27[?2004l"

--- At the plain prompt readline turns bracketed paste on, so a crash has to turn it off.
---@param on boolean
local function note_paste_mode(on)
    if editing.capable and not editing.hidden then
        device.set_modes(on and editing.PASTE_ON or "", on and editing.PASTE_OFF .. "\n" or "")
    end
end

---@param prompt string
---@param line? string
---@param point? integer
function editing.begin(prompt, line, point)
    note_paste_mode(true)
    editor.begin(prompt, editing.hidden)
    editing.prompt = prompt
    if line then
        editor.insert(line)
        editor.move(point or #line)
    end
end

function editing.ended()
    editing.prompt = nil
    note_paste_mode(false)
end

--- Returns the line and the cursor's place in it.
---@param mark? string shown after the line
---@return string, integer
function editing.abandon(mark)
    local line, point = editor.state()
    editor.abandon(mark or "")
    editing.ended()
    return line, point
end

--- Runs `action` with the terminal free of readline.
---@param action fun()
function editing.aside(action)
    local prompt = editing.prompt
    if not prompt then
        return action()
    end
    local line, point = editing.abandon()
    action()
    editing.begin(prompt, line, point)
end

---@return Edit?
function editing.current()
    if editing.prompt then
        local line, point, prompt = editor.state()
        return { line = line, point = point, prompt = prompt }
    end
end

return editing
