-- How often `check` is left without a verdict, with every proof checked by the tests' own code.
-- Arguments: the program, this folder, and perhaps the first seed.
package.path = arg[2] .. "/../../tests/?.lua;" .. package.path
local bc = require "bitcorr"
local core = require "bitcorr.core"
local proofs = require "support.proofs"
local rare_target = require "support.rare"
local text = require "bitcorr.util.text"
local timing = require "timing"

local FIRST_SEED = math.tointeger(arg[3] or 7)
local RARE_TARGETS = 10000
local DIFFICULTIES = 8
local TARGETS_A_DIFFICULTY = { [25] = 10, [50] = 5, [100] = 3 }

---@param label string
---@param count integer
---@param make fun(k: integer): Target
---@return string[]
local function tally(label, count, make)
    local verdicts, seconds, widest = { feasible = 0, infeasible = 0, unknown = 0 }, {}, 0
    for k = 1, count do
        local target = make(k)
        local start = core.seconds()
        local found = target:check { witness = true }
        seconds[k] = core.seconds() - start
        proofs.verify(target, found)
        verdicts[found.verdict] = verdicts[found.verdict] + 1
        if found.verdict == "unknown" then
            widest = math.max(widest, found.reach_bounds[2] - found.reach_bounds[1])
        end
    end
    -- The whole run takes minutes, so each row is announced.
    io.stderr:write(("%s: %d of %d unknown\n"):format(label, verdicts.unknown, count))
    table.sort(seconds)
    return { label, text.count(verdicts.feasible), text.count(verdicts.infeasible),
        text.count(verdicts.unknown), widest > 0 and text.number(widest, 2) or "-",
        text.number(seconds[(count + 1) // 2], 2), text.number(seconds[count], 2) }
end

local lines = { { "targets", "feasible", "infeasible", "unknown", "widest bounds", "median s", "most s" } }
lines[2] = tally("rare means", RARE_TARGETS, function(k)
    return rare_target(FIRST_SEED * RARE_TARGETS + k)
end)
for _, dim in ipairs { 25, 50, 100 } do
    lines[#lines + 1] = tally("random, d = " .. dim, DIFFICULTIES * TARGETS_A_DIFFICULTY[dim], function(k)
        return bc.random { dim = dim, difficulty = (k % DIFFICULTIES + 1) / 10, seed = FIRST_SEED * 1000 + k }
    end)
end
print(timing.table(lines))
