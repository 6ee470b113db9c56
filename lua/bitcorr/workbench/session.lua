--- An interactive session: the panels or the plain prompt, and the screen kept alive while work runs.
local core = require "bitcorr.core"
local device = require "bitcorr.device"
local display = require "bitcorr.terminal.display"
local editing = require "bitcorr.terminal.editing"
local frame = require "bitcorr.workbench.frame"
local input = require "bitcorr.terminal.input"
local keys = require "bitcorr.workbench.keys"
local notes = require "bitcorr.util.notes"
local progress = require "bitcorr.util.progress"
local state = require "bitcorr.workbench.state"
local stdio = require "bitcorr.terminal.stdio"
local stepping = require "bitcorr.workbench.stepping"
local transcript = require "bitcorr.terminal.transcript"
local view = require "bitcorr.workbench.view"
local work = require "bitcorr.util.work"

local session = { started = false }

-- While work runs, a frame is followed by this many times its own cost in work.
local WORK_PER_FRAME, LEAST_FRAME_GAP = 40, 0.04

local running, changing, next_frame, first_unseen = true, false, 0, 1

--- Brings the transcript up to date.
function session.collect()
    transcript.add(display.capable and device.take_output() or "")
end

---@param hints? string[][]
function session.draw(hints)
    local start = core.seconds()
    session.collect()
    if display.is_open then
        display.paint(function(whole)
            frame.draw_hints(whole, hints or keys.hints(state, not editing.prompt))
            return frame.draw(whole, state, editing.current())
        end)
    end
    next_frame = core.seconds() + math.max(LEAST_FRAME_GAP, WORK_PER_FRAME * (core.seconds() - start))
end

--- A key pressed while work runs or is paused. What belongs to the prompt waits for it, and so does
--- all that follows, to keep the order.
---@param key Key
local function take_early(key)
    local binding = keys.find(keys.general, key.name)
    if key.name == "resize" then
        display.reset()
    elseif not key.bytes and not key.x then
        return
    elseif #input.held > 0 and not (binding and binding.urgent) or not keys.handle(key, state) then
        input.held[#input.held + 1] = key
        return
    end
    next_frame = 0
end

local function tick()
    if changing then
        return
    end
    repeat
        local key = input.fresh(0)
        take_early(key)
    until not display.is_open or not key.bytes and not key.x
    if core.seconds() >= next_frame then
        session.draw()
    end
end

--- Says whether Lua code is running that will not draw for itself. Returns what was said before.
---@param is_running boolean
---@return boolean
function session.set_running(is_running)
    local before = running
    running, changing = is_running, false
    device.tick(running and display.is_open and tick or nil)
    return before
end

--- Runs `action`, which reads keys and draws for itself, and then `finish`, whatever happens.
---@param action fun(): any
---@param finish? fun()
---@return any
function session.take_over(action, finish)
    local _, succeeded, result = assert(device.shielded(function()
        local before = session.set_running(false)
        local succeeded, result = device.interruptible(action)
        if finish then
            finish()
        end
        session.set_running(before)
        return succeeded, result
    end))
    return not succeeded and error(result, 0) or result
end

local function stay_paused()
    state.pause(true)
    session.take_over(function()
        while state.paused and display.is_open do
            session.draw()
            local key = input.fresh()
            take_early(key)
            if key.name == "end" then
                return
            end
        end
    end, function() state.pause(false) end)
end

--- The workbench's own keys work meanwhile.
---@return string? name nil at the end of the input
function session.wait_for_key()
    return session.take_over(function()
        while display.is_open do
            session.draw(view.focus == "console"
                and { { "Space", "go on" }, { "F2", "panel" }, { "F3", "zoom" },
                { "^C", "stop" } } or nil)
            local key = input.next()
            if key.name == "resize" then
                display.reset()
            elseif key.name == "end" or (key.bytes or key.x) and not keys.handle(key, state) then
                return key.bytes and key.name
            end
        end
    end)
end

---@param event Event
local function hear(event)
    if event.kind == "forked" then
        device.tick(nil)
        stdio.uninstall()
        return
    end
    -- The tick may break in anywhere, and must not draw a state that is half changed.
    changing = true
    state.hear(event)
    changing = false
    if display.is_open and state.is_from_core(event) and stepping.pauses_at(event) then
        stay_paused()
    end
end

--- Returns whether the terminal can show the panels now.
---@return boolean
function session.start()
    if not session.started then
        session.started = true
        display.probe()
        device.editor.open()
        work.show_progress = core.is_terminal(2)
        if display.capable then
            device.capture "echo"
            stdio.install(session)
            progress.watch(hear)
        end
    end
    return display.capable and view.has_room(display.size()) or false
end

--- The plain prompt catches up on what the console showed meanwhile.
---@param open boolean
local function switch(open)
    session.collect()
    editing.hidden = open
    if open then
        first_unseen, session.had_progress_bar, work.show_progress = transcript.last, work.show_progress,
            false
        device.capture "hold"
        display.open()
    else
        display.close()
        device.write(transcript.since(first_unseen))
        device.capture "echo"
        work.show_progress = session.had_progress_bar
    end
    session.set_running(running)
end

---@param open boolean
function session.show_panels(open)
    if open ~= display.is_open then
        assert(device.shielded(editing.aside, function() switch(open) end))
    end
end

function session.toggle()
    if display.is_open or session.start() then
        session.show_panels(not display.is_open)
    else
        editing.aside(function()
            notes.say "this terminal is too small or too plain for the panels"
            session.collect()
        end)
    end
end

--- Gives the whole screen to a picture that follows the keys. Its work stays out of the panels.
---@param hints string[][]
---@param draw fun(area: Canvas)
---@param press fun(key: string): boolean false to end
function session.present(hints, draw, press)
    local was_open = display.is_open
    session.take_over(function()
        progress.watch(nil)
        session.show_panels(true)
        repeat
            if not input.is_ready() then
                display.paint(function(screen) frame.draw_presentation(screen, hints, draw) end)
            end
            local key = input.next()
            if key.name == "resize" then
                display.reset()
            end
        until key.name == "end" or not press(key.name)
    end, function()
        session.show_panels(was_open)
        progress.watch(hear)
    end)
end

--- Leaves the terminal as it was found, with all output on it.
function session.finish()
    if editing.prompt then
        editing.abandon()
    end
    session.show_panels(false)
    if display.capable then
        device.capture "off"
    end
end

return session
