--- One whole picture of the workbench.
local canvas = require "bitcorr.draw.canvas"
local console = require "bitcorr.workbench.console"
local panels = require "bitcorr.workbench.panels"
local view = require "bitcorr.workbench.view"

local frame = {}

local PADDED_WIDTH = 50
local LEAST_PRESENTATION = { width = 70, height = 20 }

--- The inside of a panel's border, less a margin where there is room.
---@param whole Canvas
---@return Canvas
function frame.inside(whole)
    local margin = whole.width >= PADDED_WIDTH and 2 or 1
    return whole:part(margin + 1, 2, whole.width - 2 * margin, whole.height - 2)
end

---@param whole Canvas
---@param name string
---@param state State
local function draw_panel(whole, name, state)
    local panel = panels[name]
    whole:box(type(panel.title) == "function" and panel.title() or panel.title,
        panel.detail and panel.detail(state), view.focus == name)
    panel.draw(frame.inside(whole), state, whole)
end

--- Hints that do not fit are left out.
---@param area Canvas
---@param hints string[][] a key, and what it does
function frame.draw_hints(area, hints)
    local x, y = 1, area.height
    for _, hint in ipairs(hints) do
        if x + canvas.width(hint[1] .. hint[2]) <= area.width then
            x = area:text(area:text(x, y, hint[1], "key") + 1, y, hint[2]) + (area.width > 90 and 3 or 2)
        end
    end
end

---@param screen Canvas
---@param hints string[][]
---@param draw fun(area: Canvas)
function frame.draw_presentation(screen, hints, draw)
    frame.draw_hints(screen, hints)
    if screen.width < LEAST_PRESENTATION.width or screen.height < LEAST_PRESENTATION.height then
        screen:paragraph(1, ("This needs a terminal of %d × %d or more. Enlarge it, or press q."):format(
            LEAST_PRESENTATION.width, LEAST_PRESENTATION.height))
    else
        draw(screen:part(1, 1, nil, screen.height - 1))
    end
end

--- Returns the cursor's column and row, if it shows. A panel that fails to draw says so in its place,
--- since the user's variables are worth more than a picture.
---@param screen Canvas
---@param state State
---@param edit? Edit
---@return integer?, integer?
function frame.draw(screen, state, edit)
    if view.covers_until and view.covers_until ~= state.news then
        view.covers_until, view.page = nil, nil
    end
    local has_path = state.path ~= nil and not view.covers_until
    for _, place in ipairs(view.arrange(screen.width, screen.height, has_path)) do
        local area = screen:part(place.x, place.y, place.width, place.height)
        if place.name == "console" then
            local x, y = console.draw(area, edit)
            return view.focus == "console" and x or nil, y and y + place.y - 1
        end
        local drawn, fault = pcall(draw_panel, area, place.name, state)
        if not drawn then
            frame.inside(area):paragraph(1, "cannot draw this: " .. tostring(fault), "orange")
        end
    end
end

return frame
