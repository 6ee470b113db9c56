--- The workbench's keys and the mouse. Each key is declared once, for its action, its hint and the
--- page of keys.
local canvas = require "bitcorr.draw.canvas"
local console = require "bitcorr.workbench.console"
local core = require "bitcorr.core"
local frame = require "bitcorr.workbench.frame"
local names = require "bitcorr.util.names"
local panels = require "bitcorr.workbench.panels"
local stepping = require "bitcorr.workbench.stepping"
local text = require "bitcorr.util.text"
local view = require "bitcorr.workbench.view"

local keys = {}

local WHEEL_ROWS, TYPING_PAUSE = 3, 0.6
local SHORT_NAMES = { Up = "↑", Down = "↓", Left = "←", Right = "→" }

local swallowed = { time = 0, text = "" }

---@param by integer
local function move_focus(by)
    local order = view.order()
    view.page = nil
    view.set_focus(order[((names.positions(order)[view.focus] or #order) + by - 1) % #order + 1])
end

---@param name string
---@param state State
---@param by integer
local function scroll(name, state, by)
    if name == "console" then
        console.scrolled = math.max(0, console.scrolled - by)
    elseif panels[name].scroll then
        panels[name].scroll(state, by)
    end
end

---@param state State
---@param key string
local function turn_page(state, key)
    local place = view.places[view.page and 1 or #view.places]
    scroll(place.name, state, (key == "PgUp" and -1 or 1)
        * math.max(1, place.height - (view.page and 3 or 2)))
end

---@param state State
local function toggle_keys_page(state)
    local is_open = view.page and view.page.title == "Keys"
    view.page = not is_open and { title = "Keys", lines = keys.lines, scrolled = 0 } or nil
    view.covers_until = state.news
end

---@type Binding[]
keys.general = {
    { keys = { "F1" }, label = "keys", help = "show or hide this page", act = toggle_keys_page },
    { keys = { "F2" }, label = "panel",
        help = "move the focus to the next panel; Esc gives it back to the prompt",
        act = function() move_focus(1) end },
    { keys = { "F3" }, label = "zoom",
        help = "give all the room to what has the focus, or show every panel again",
        act = function() view.zoomed, view.page = not view.zoomed and view.focus or nil, nil end },
    { keys = { "F4" }, label = "plain", help = "switch between the panels and the plain prompt",
        act = function() require("bitcorr.workbench.session").toggle() end },
    stepping.bindings[1], stepping.bindings[2], stepping.bindings[3],
    { keys = { "PgUp", "PgDn" }, help = "scroll the console, or a page of help", act = turn_page },
}

---@type Binding[]
local IN_ANY_PANEL = {
    { keys = { "Tab", "Shift-Tab" }, help = "move the focus on, or back",
        act = function(_, key) move_focus(key == "Tab" and 1 or -1) end },
    { keys = { "Esc" }, also = { "Enter" }, label = "prompt", help = "go back to the prompt",
        act = function() view.set_focus "console" end },
}

local AT_THE_PROMPT = {
    { keys = { "Tab" }, help = "complete a name, a method, an option, a family or a file" },
    { keys = { "Up", "Down" }, help = "move among an entry's lines, and through the history" },
    { keys = { "Ctrl-R" }, help = "search the history" },
    { keys = { "Alt-Enter" }, help = "break the line without running the entry" },
    { keys = { "Ctrl-C" }, help = "stop the work, or drop the entry; variables stay" },
    { keys = { "Ctrl-D" }, help = "quit" },
}

---@param binding Binding
---@return string
function keys.spell(binding)
    local spelled = {}
    for k, key in ipairs(binding.keys) do
        spelled[k] = SHORT_NAMES[key] or key
    end
    return table.concat(spelled, SHORT_NAMES[binding.keys[1]] and "" or " ")
end

--- The page of keys.
---@param width integer
---@return {text: string, look: string?}[]
function keys.lines(width)
    local groups, lines = { { "Anywhere (Alt-1 to Alt-7 stand for F1 to F7)", keys.general },
        { "At the prompt", AT_THE_PROMPT }, { "In any panel", IN_ANY_PANEL } }, {}
    for _, name in ipairs(view.names) do
        groups[#groups + 1] = panels[name].keys[1] and { panels[name].title, panels[name].keys }
    end
    groups[#groups + 1] = { "Mouse", { { keys = { "click" },
        help = "focus a panel, and choose a pair, row or family" },
        { keys = { "wheel" }, help = "scroll; hold Shift for the terminal's own selection" } } }
    for _, group in ipairs(groups) do
        lines[#lines + 1] = { text = group[1], look = "bold" }
        for _, binding in ipairs(group[2]) do
            local key = "  " .. keys.spell(binding)
            for part in text.wrap(binding.help, "", width - 17):gmatch "[^\n]+" do
                lines[#lines + 1], key = { text = key .. (" "):rep(17 - canvas.width(key)) .. part }, ""
            end
        end
    end
    return lines
end

---@param bindings Binding[]
---@param name string
---@return Binding?
function keys.find(bindings, name)
    for _, binding in ipairs(bindings) do
        if names.positions(binding.keys)[name] or names.positions(binding.also or {})[name] then
            return binding
        end
    end
end

---@param hints string[][]
---@param bindings Binding[]
---@return string[][]
local function add_hints(hints, bindings)
    for _, binding in ipairs(bindings) do
        hints[#hints + 1] = binding.label and { keys.spell(binding), binding.label }
    end
    return hints
end

--- For the last row of the screen.
---@param state State
---@param running boolean
---@return string[][]
function keys.hints(state, running)
    if state.paused then
        return { { "F5", "go on" }, { "F6", "Newton step" }, { "F7", "λ step" }, { "F2", "panel" },
            { "^C", "stop" } }
    elseif view.page then
        return { { "Esc", "close" }, { "PgUp PgDn", "scroll" }, { "F1", "keys" }, { "^D", "quit" } }
    elseif view.focus ~= "console" then
        return add_hints(add_hints(add_hints({}, panels[view.focus].keys), IN_ANY_PANEL),
            { table.unpack(keys.general, 1, 3) })
    end
    local hints = add_hints({}, keys.general)
    hints[#hints][2] = stepping.armed() and "will pause" or hints[#hints][2]
    hints[#hints + 1] = running and { "^C", "stop" } or { "Tab", "complete" }
    hints[#hints + 1] = not running and { "^D", "quit" } or nil
    return hints
end

---@param key Key
---@param state State
local function use_mouse(key, state)
    for _, place in ipairs(view.places) do
        local x, y, panel = key.x - place.x + 1, key.y - place.y + 1, panels[place.name]
        if x >= 1 and x <= place.width and y >= 1 and y <= place.height then
            if key.name == "Wheel" then
                scroll(place.name, state, key.by * ((not panel or view.page) and WHEEL_ROWS or 1))
            elseif place.name ~= "page" then
                local area = frame.inside(canvas.new(place.width, place.height))
                view.set_focus(place.name)
                return panel and panel.click and panel.click(state, area, x - area.left, y - area.top)
            end
        end
    end
end

--- False for a key that belongs to the prompt. Typing in a panel takes the focus there, with the
--- letters that the panel took for its own a moment before.
---@param key Key
---@param state State
---@return boolean
function keys.handle(key, state)
    local in_panel = view.focus ~= "console"
    local typed = core.seconds() - swallowed.time < TYPING_PAUSE and swallowed.text or ""
    local binding = keys.find(keys.general, key.name)
        or in_panel and (keys.find(panels[view.focus].keys, key.name) or keys.find(IN_ANY_PANEL, key.name))
    if key.x then
        swallowed.text = ""
        use_mouse(key, state)
    elseif key.name == "Esc" and (view.page or view.figure and view.covers_until and not in_panel) then
        view.page, view.covers_until = nil, nil
    elseif binding then
        swallowed = { time = core.seconds(), text = key.name:find "^%g$" and typed .. key.name or "" }
        binding.act(state, key.name)
    elseif not (in_panel and SHORT_NAMES[key.name]) then
        view.focus, console.scrolled, swallowed.text = "console", 0, ""
        key.bytes = (key.name:find "^[%g ]$" and typed or "") .. key.bytes
        return false
    end
    return true
end

return keys
