local bc = require("bitcorr.util.public").functions
local chart = require "bitcorr.draw.chart"
local text = require "bitcorr.util.text"

---@type Lesson
local lesson = {
    title = "Two coins: the means limit the correlation",
    text = "Two means and a correlation fix all four cells of the 2 × 2 table. Push the correlation too far "
        .. "and a cell goes below zero. Only equal means allow +1.",
    parameters = {
        { key = "corr", label = "correlation", value = 0.3, min = -1, max = 1, step = 0.05 },
        { key = "a", label = "mean of A", value = 0.2, min = 0.05, max = 0.95, step = 0.05 },
        { key = "b", label = "mean of B", value = 0.6, min = 0.05, max = 0.95, step = 0.05 },
    },
}

---@param area Canvas
---@param a number
---@param b number
---@param both number
local function draw_table(area, a, b, both)
    area:text(1, 2, "         B = 1   B = 0", "bold")
    for row, cells in ipairs { { both, a - both }, { b - both, 1 - a - b + both } } do
        area:text(1, 2 + 2 * row, "A = " .. 2 - row, "bold")
        for column, cell in ipairs(cells) do
            area:right(6 + 8 * column, 2 + 2 * row, text.fixed(cell, 3) .. (cell < -1e-9 and "✗" or ""),
                cell < -1e-9 and "alarm" or "blue")
        end
    end
end

function lesson.target(given)
    return bc.target { mean = { given.a, given.b }, corr = given.corr, names = { "A", "B" } },
        { i = 2, j = 1 }
end

function lesson.draw(area, given)
    local wanted = lesson.target(given)
    local means, least, most = {}, {}, {}
    for k = 1, 99 do
        means[k] = k / 100
        least[k], most[k] = bc.target { mean = { given.a, means[k] }, corr = 0 }:bounds(1, 2)
    end
    draw_table(area, given.a, given.b, wanted:moments(1, 2))
    chart.draw(area:part(27, 1), { { x = means, y = most, label = "most" },
        { x = means, y = least, label = "least" },
        { x = { given.b }, y = { given.corr }, points = true, label = "asked", marker = "X", look = "bold" },
        x = { label = "mean of B", min = 0, max = 1 }, y = { label = "correlation", min = -1, max = 1 } })
    local low, high = wanted:bounds(1, 2)
    return ("These means allow correlations from %.3f to %.3f, so %s is %s."):format(low, high,
        text.number(given.corr, 4), wanted:check().verdict == "feasible" and "possible" or "impossible")
end

return lesson
