--- The terminal: what it can do, and taking it over for a full screen.
local canvas = require "bitcorr.draw.canvas"
local core = require "bitcorr.core"
local device = require "bitcorr.device"
local editing = require "bitcorr.terminal.editing"
local input = require "bitcorr.terminal.input"
local style = require "bitcorr.draw.style"

local screen = device.screen

local display = { capable = false, is_open = false }

local MOUSE_ON, MOUSE_OFF = "\27[?1000h\27[?1006h", "\27[?1006l\27[?1000l"

function display.probe()
    device.guard()
    local colours = core.is_terminal(0) and core.is_terminal(1) and screen.probe(device.descriptor())
    display.capable, editing.capable = colours and true, colours and true
    if colours then
        style.use_colours(colours)
        input.learn_terminal()
    end
end

---@return integer width
---@return integer height
function display.size()
    local width, height = device.size()
    return width or 80, height and height > 0 and height or 24
end

---@param name string
---@return string
local function sequence(name)
    return ((screen.capability(name) or ""):gsub("%$<.->", ""))
end

--- The modes that curses does not manage: what turns them on, and off.
---@return string, string
local function reporting()
    local mouse = sequence "kmous" ~= ""
    return editing.PASTE_ON .. (mouse and MOUSE_ON or ""), (mouse and MOUSE_OFF or "") .. editing.PASTE_OFF
end

--- After a change of size, or anything else that may have spoilt the picture.
function display.reset()
    screen.reset(display.size())
end

function display.open()
    local on, off = reporting()
    screen.open(device.descriptor())
    device.set_modes(sequence "smcup" .. on,
        off .. sequence "sgr0" .. sequence "cnorm" .. (sequence "rmcup" ~= "" and sequence "rmcup" or "\r\n"))
    display.reset()
    screen.show(1, 1)
    device.write(on)
    display.is_open = true
end

function display.close()
    display.is_open = false
    device.write((select(2, reporting())))
    screen.show(1, 1)
    screen.close()
    device.set_modes("", "")
end

---@param draw fun(whole: Canvas): integer?, integer? returns where the cursor goes
function display.paint(draw)
    local width, height = display.size()
    local whole = canvas.new(width, height, style.colours > 0)
    local x, y = draw(whole)
    for row = 1, height do
        screen.put(row, whole:runs(row, style.of))
    end
    screen.show(x, y)
end

return display
