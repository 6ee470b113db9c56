--- Lessons on the limits of correlation: finding one, and showing it on the screen or as text.
local canvas = require "bitcorr.draw.canvas"
local check = require "bitcorr.util.checks"
local gauge = require "bitcorr.draw.gauge"
local names = require "bitcorr.util.names"
local text = require "bitcorr.util.text"
local workbench = require "bitcorr.workbench"

local lessons = {
    names = { "two-coins", "three-coins", "latent", "uncorrelated", "wall", "difficulty", "metropolis" },
}

---@class Parameter
---@field key string
---@field label string
---@field value number at the start
---@field min number
---@field max number
---@field step number
---@field describe? fun(value: number): string

---@class Lesson
---@field title string
---@field text string
---@field parameters Parameter[]
---@field draw fun(area: Canvas, values: table<string, number>): string returns what the picture says

local TEXT_WIDTH, TEXT_HEIGHT, MORAL_ROWS, WIDEST_PROSE = 79, 24, 2, 110
local HINTS = { { "←→", "change" }, { "↑↓", "choose" }, { "n p", "next, previous lesson" }, { "r", "reset" },
    { "q", "quit" } }

--- By name or number.
---@param name string|integer
---@return Lesson
---@return integer number
function lessons.find(name)
    name = check.one_of(lessons.names)(lessons.names[tonumber(name)] or name, "a lesson")
    return require("bitcorr.lessons." .. name:gsub("-", "_")), names.positions(lessons.names)[name]
end

---@param lesson Lesson
---@param given? table
---@return table<string, number>
local function starting_values(lesson, given)
    local values, checks = {}, {}
    for _, parameter in ipairs(lesson.parameters) do
        values[parameter.key] = parameter.value
        checks[parameter.key] = (math.type(parameter.step) == "integer" and check.integer or check.number)(
            parameter.min, parameter.max)
    end
    return check.merge(values, check.options(given, checks, "this lesson"))
end

---@class Showing
---@field lesson Lesson
---@field number integer
---@field values table<string, number>
---@field chosen? integer the parameter that the arrows change

---@param area Canvas
---@param showing Showing
local function draw_parameters(area, showing)
    local x = 1
    for k, parameter in ipairs(showing.lesson.parameters) do
        local value = showing.values[parameter.key]
        local shown = parameter.describe and parameter.describe(value) or text.number(value, 4)
        x = area:text(x, 1, parameter.label .. (showing.chosen and " " or " ="), "bold")
        x = area:text(x, 1, (k == showing.chosen and "← %s →" or showing.chosen and "  %s  "
            or " %s"):format(shown),
            k == showing.chosen and "key" or nil) + 3
    end
end

---@param area Canvas
---@param showing Showing
local function draw(area, showing)
    local lesson, prose = showing.lesson, area:part(1, 1, WIDEST_PROSE)
    area:text(1, 1, ("%d. %s"):format(showing.number, lesson.title), "focus")
    local y = prose:paragraph(2, lesson.text) + (area.height > TEXT_HEIGHT and 1 or 0)
    draw_parameters(area:part(1, y), showing)
    local picture = area:part(1, y + 2, nil, area.height - y - 1 - MORAL_ROWS)
    local moral = lesson.draw(picture, showing.values)
    prose:paragraph(area.height - MORAL_ROWS + 1, moral, "bold")
end

---@param name string|integer
---@param given? table
---@return Showing
local function begin(name, given)
    local lesson, number = lessons.find(name)
    return { lesson = lesson, number = number, values = starting_values(lesson, given) }
end

---@param showing Showing
---@param key string
---@return Showing? nil to quit
local function after_key(showing, key)
    local parameters = showing.lesson.parameters
    local parameter, turn = parameters[showing.chosen], ({ n = 1, p = -1, r = 0 })[key]
    if turn then
        return begin((showing.number + turn - 1) % #lessons.names + 1)
    elseif key == "Up" or key == "Down" or key == "Tab" then
        showing.chosen = (showing.chosen + (key == "Up" and -2 or 0)) % #parameters + 1
    elseif key == "Left" or key == "Right" then
        local notches = gauge.round(showing.values[parameter.key] / parameter.step)
            + (key == "Left" and -1 or 1)
        showing.values[parameter.key] = gauge.clamp(notches * parameter.step, parameter.min, parameter.max)
    end
    return key ~= "q" and key ~= "Esc" and key ~= "\4" and showing or nil
end

local function list()
    local rows = {}
    for k, name in ipairs(lessons.names) do
        rows[k] = { ("  %d %s"):format(k, name), lessons.find(name).title }
    end
    print(text.table(rows, { [2] = true }))
    print 'Run one with demo "two-coins" at the prompt, or bitcorr demo two-coins.'
end

--- Lists the lessons, or runs one.
---@param name? string|integer
---@param values? table<string, number> for its parameters
function lessons.demo(name, values)
    if name == nil then
        return list()
    end
    local showing, session = begin(name, values), workbench.session()
    if not session then
        local area = canvas.new(TEXT_WIDTH, TEXT_HEIGHT)
        draw(area, showing)
        return print(area)
    end
    session.present(HINTS, function(area)
        showing.chosen = showing.chosen or 1
        draw(area, showing)
    end, function(key)
        showing.chosen = showing.chosen or 1
        showing = after_key(showing, key)
        return showing ~= nil
    end)
end

return lessons
