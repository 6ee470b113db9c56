-- The median figure of merit on fresh random targets, most of them impossible.
local bc = require "bitcorr"
local text = require "bitcorr.util.text"

local DIFFICULTIES, EACH = { 0.6, 0.8, 1 }, 5
local METHODS = {
    { "gaussian, shrink", { family = "gaussian", repair = "shrink" } },
    { "logistic, shrink", { family = "logistic", repair = "shrink" } },
    { "logistic, nearest", { family = "logistic" } },
    { "auto", {} },
}

---@param dim integer
---@param options table
---@return number
local function median_tau(dim, options)
    local taus = {}
    options.approximate = true
    for seed = 1, EACH * #DIFFICULTIES do
        local t = bc.random { dim = dim, difficulty = DIFFICULTIES[seed % #DIFFICULTIES + 1], seed = seed }
        taus[seed] = bc.fit(t, options).report.tau
    end
    table.sort(taus)
    return taus[(#taus + 1) // 2]
end

local lines = { { "variables" } }
for row, dim in ipairs { 10, 25, 50 } do
    lines[row + 1] = { tostring(dim) }
    for column, method in ipairs(METHODS) do
        lines[1][column + 1] = method[1]
        lines[row + 1][column + 1] = ("%.3f"):format(median_tau(dim, method[2]))
    end
end
print(text.table(lines))
