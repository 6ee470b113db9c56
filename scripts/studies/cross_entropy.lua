-- Cross-entropy search for the pattern x with the greatest x'Qx: draw patterns, fit the family to the
-- best of them, and repeat. A logistic model can keep several good regions in play, where a product
-- model must settle on one. Enumeration says whether the search found the optimum.
-- Usage: bitcorr cross_entropy.lua [--replicates N] [-o FILE] [--jobs N] [--shard K/N]
local bc = require "bitcorr"

local DIM, DRAWS, KEPT, ROUNDS, MEMORY = 18, 200, 40, 10, 0.3

--- The lower triangle of Q. Each diagonal entry balances its variable's pairs, so that no variable is
--- good or bad on its own.
---@return number[][]
local function random_problem()
    local q = {}
    for i = 1, DIM do
        q[i] = { [i] = 0 }
        for j = 1, i - 1 do
            q[i][j] = 2 * math.random() - 1
            q[i][i], q[j][j] = q[i][i] - q[i][j] / 2, q[j][j] - q[i][j] / 2
        end
        q[i][i] = q[i][i] + 0.1 * math.random()
    end
    return q
end

---@param q number[][]
---@param x integer[]
---@return number
local function value_of(q, x)
    local sum = 0
    for i = 1, DIM do
        for j = 1, i * x[i] do
            sum = sum + q[i][j] * x[j]
        end
    end
    return sum
end

--- Visits every pattern by flipping one variable at a time, in Gray's order.
---@param q number[][]
---@return number
local function enumerate_optimum(q)
    local x, value, best = {}, 0, 0
    for step = 1, (1 << DIM) - 1 do
        local i = 1 + math.floor(math.log(step & -step, 2))
        local gain = q[i][i]
        for j = 1, DIM do
            gain = gain + (x[j] and j ~= i and (q[i][j] or q[j][i]) or 0)
        end
        x[i] = not x[i]
        value = value + (x[i] and gain or -gain)
        best = math.max(best, value)
    end
    return best
end

--- The best value that it saw. Each round's target remembers the last, so that it does not collapse early.
---@param q number[][]
---@param family string
---@return number
local function search(q, family)
    local wanted, best = bc.target { mean = 0.5, corr = 0, dim = DIM }, -math.huge
    for _ = 1, ROUNDS do
        -- A rough fit will do, and with this tolerance no time goes into explaining a miss.
        local model = bc.fit(wanted, { family = family, tolerance = 2, patterns = 1000, rows = 1000 })
        local drawn, rows = model:sample(DRAWS), {}
        for r = 1, DRAWS do
            rows[r] = { table.unpack(drawn[r]) }
            rows[r].value = value_of(q, rows[r])
        end
        table.sort(rows, function(a, b) return a.value > b.value end)
        best = math.max(best, rows[1].value)
        local moments, before = bc.data { table.unpack(rows, 1, KEPT) }:moments(), wanted:moments()
        for i, row in ipairs(moments) do
            for j, moment in ipairs(row) do
                row[j] = (1 - MEMORY) * moment + MEMORY * before[i][j]
            end
        end
        wanted = bc.target { moments = moments }
    end
    return best
end

local results = bc.study {
    arguments = arg,
    within = { family = { "logistic", "product" } }, -- both on the same problem
    replicates = 100,
    run = function()
        local q, rows = random_problem(), {}
        local optimum = enumerate_optimum(q)
        for _, family in ipairs { "logistic", "product" } do
            local gap = optimum - search(q, family)
            rows[family] = { gap = gap, found = gap < 1e-6 }
        end
        return rows
    end,
}

local gaps = results:summary "gap"
print "family    found the optimum     se  mean gap"
for k, group in ipairs(results:summary "found") do
    print(("%-8s  %17.2f  %.3f  %8.3f"):format(group.family, group.mean, group.mean_se or 0, gaps[k].mean))
end
