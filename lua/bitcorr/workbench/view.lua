--- Which panels are on show, where, and which has the focus.
local view = {
    layout = nil, ---@type string[][] rows of panels
    focus = "console",
    zoomed = nil, ---@type string? the panel, or the console, that has all the room
    figure = nil, ---@type Figure?
    covers_until = nil, ---@type integer? the state's `news`, while a figure or a page lies over the panels
    page = nil, ---@type {title: string, lines: (fun(width: integer): table[]), scrolled: integer}?
    places = {}, ---@type Place[] as last drawn
}

---@class Place
---@field name string
---@field x integer
---@field y integer
---@field width integer
---@field height integer

view.all = { { "progress", "homotopy" }, { "residuals", "families" } }
view.names = { "progress", "homotopy", "residuals", "families", "figure" }
view.layout = view.all

local LEAST_WIDTH, LEAST_HEIGHT, GRID_WIDTH, GRID_HEIGHT = 40, 14, 72, 22
local ZOOMED_CONSOLE, LEAST_CONSOLE = 3, 5

---@param width integer
---@param height integer
---@return boolean
function view.has_room(width, height)
    return width >= LEAST_WIDTH and height >= LEAST_HEIGHT
end

--- The panels of the layout, in order. A figure that has no place of its own borrows one.
---@return string[][]
local function rows_of_panels()
    local rows, places = {}, {}
    for r, row in ipairs(view.layout) do
        rows[r] = table.move(row, 1, #row, 1, {})
        for c, name in ipairs(row) do
            places[name] = { rows[r], c }
        end
    end
    if view.figure and view.covers_until and not places.figure then
        local place = places.residuals or { rows[1], 1 }
        place[1][place[2]] = "figure"
    end
    return rows
end

--- What the focus goes through.
---@return string[]
function view.order()
    local order = {}
    for _, row in ipairs(rows_of_panels()) do
        table.move(row, 1, #row, #order + 1, order)
    end
    order[#order + 1] = "console"
    return order
end

---@param name string
function view.set_focus(name)
    view.focus, view.last_panel = name, name ~= "console" and name or view.last_panel
    view.zoomed = view.zoomed and name ~= "console" and name or view.zoomed
end

--- The one panel that has the room to itself, if there is one.
---@param width integer
---@param height integer
---@return string?
local function lone_panel(width, height)
    if view.page or view.zoomed then
        return view.page and "page" or view.zoomed
    elseif width < GRID_WIDTH or height < GRID_HEIGHT then
        return view.figure and view.covers_until and "figure" or view.last_panel or view.order()[1]
    end
end

--- Of the usual two rows the lower is the taller, for the heat map, unless a path needs the room.
---@param rows string[][]
---@param width integer
---@param height integer
---@param has_path boolean
---@return Place[]
local function share_out(rows, width, height, has_path)
    local places, y = {}, 1
    for r, row in ipairs(rows) do
        local is_top = r == 1 and rows[2] and view.layout == view.all
        local bottom = is_top and (height * (has_path and 3 or 2) + 3) // 5 or height * r // #rows
        for c, name in ipairs(row) do
            local left = width * (c - 1) // #row
            places[#places + 1] = { name = name, x = left + 1, y = y, width = width * c // #row - left,
                height = bottom - y + 1 }
        end
        y = bottom + 1
    end
    return places
end

--- The console comes last. The screen's last row is left for the keys.
---@param width integer
---@param height integer
---@param has_path boolean
---@return Place[]
function view.arrange(width, height, has_path)
    local lone = not view.has_room(width, height) and "console" or lone_panel(width, height)
    local console = lone == "console" and height - 1
        or (view.zoomed or height < GRID_HEIGHT) and ZOOMED_CONSOLE
        or math.max(LEAST_CONSOLE, (height - 1) // 4)
    local above = height - 1 - console
    local rows = lone and { { lone } } or rows_of_panels()
    local places = above > 0 and share_out(rows, width, above, has_path) or {}
    places[#places + 1] = { name = "console", x = 1, y = above + 1, width = width, height = console }
    view.places = places
    return places
end

return view
