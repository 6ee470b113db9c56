local bc = require("bitcorr.util.public").functions
local steps = require "bitcorr.draw.steps"
local trace = require "bitcorr.workbench.trace"

local ORDERS = {}
for code = 0, 255 do
    local order = { (code >> 6) + 1, (code >> 4 & 3) + 1, (code >> 2 & 3) + 1, (code & 3) + 1 }
    ORDERS[#ORDERS + 1] = 1 << order[1] | 1 << order[2] | 1 << order[3] | 1 << order[4] == 30 and order or nil
end

---@type Lesson
local lesson = {
    title = "The homotopy meets a wall, and another order gets past it",
    text = "A logistic fit adds one variable at a time, and raises its correlations by a factor λ from 0 "
        .. "to 1. The earlier variables can leave the last no room, though the target is possible.",
    parameters = {
        { key = "order", label = "second order", value = 2, min = 1, max = #ORDERS, step = 1,
            describe = function(value) return table.concat(ORDERS[value], " ") end },
        { key = "scale", label = "correlations times", value = 1, min = 0.8, max = 1.1, step = 0.01 },
    },
}

local MOMENTS = { { 0.38 }, { 0.24, 0.60 }, { 0.18, 0.18, 0.43 }, { 0.20, 0.10, 0.02, 0.26 } }

--- Draws the row that got least far, and says how far.
---@param area Canvas
---@param wanted Target
---@param order integer[]
---@return string
local function draw_order(area, wanted, order)
    local fitted = bc.fit(wanted,
        { family = "logistic", order = order, repair = "shrink", min_step = 1e-3, approximate = true })
    local hardest
    for _, row in ipairs(trace.of(fitted).rows) do
        hardest = (not hardest or row.reached <= hardest.reached) and row or hardest
    end
    local sizes = steps.coefficient_sizes(hardest.steps)
    area:box("order " .. table.concat(order, " "),
        ("x%d, max|a| %.1f"):format(hardest.variable, sizes[#sizes]))
    steps.draw(area:part(2, 2, area.width - 3, area.height - 2), hardest.steps)
    return ("order %s %s"):format(table.concat(order, " "), fitted.report.met and "meets it"
        or ("stops at λ = %.3f"):format(hardest.reached))
end

function lesson.target(given)
    return bc.target { moments = MOMENTS }:scaled(given.scale)
end

function lesson.draw(area, given)
    local wanted, half = lesson.target(given), area.width // 2
    return ("The target is %s: %s, and %s."):format(
        wanted:check().verdict == "feasible" and "possible" or "impossible",
        draw_order(area:part(1, 1, half), wanted, ORDERS[1]),
        draw_order(area:part(half + 1, 1), wanted, ORDERS[given.order]))
end

return lesson
