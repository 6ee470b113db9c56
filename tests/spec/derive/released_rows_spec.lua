-- Wide models, whose rows take paths that the small stored ones do not. The checksums are of the rows that
-- the first release gave.
local h = require "support.helpers"

local MODELS = [[
local family, dim, size = arg[1], tonumber(arg[2]), tonumber(arg[3])
local function wobble(i, j) return ((i * 7919 + j * j * 104729) % 2003) / 1001.5 - 1 end
local rows, firsts = {}, {}
for i = 1, dim do
    rows[i], firsts[i] = {}, wobble(i, 0)
    for j = 1, i do
        local a, b = wobble(i, 1), wobble(j, 1)
        local latent = size * (a * b + math.sqrt(1 - a * a) * math.sqrt(1 - b * b))
        local slope = wobble(i, j) * (i == 60 and j < 3 and 5000 or size)
        rows[i][j] = family == "gaussian" and (i == j and 1 or latent) or family == "linear" and i == j and 0.5 or slope
    end
end
bc.model(family == "gaussian" and { family = family, thresholds = firsts, latent = rows }
    or { family = family, coefficients = rows }):save "model.json"
]]

describe("a wide model of the first release", function()
    for _, case in ipairs {
        { "logistic 203 0.4", "2908199006 8125373" }, { "logistic 59 3", "1352899738 2361525" },
            { "probit 112 0.2", "1087192868 4482916" },
        { "cloglog 50 0.2", "3998142663 2001291" }, { "linear 75 0.05", "2714771623 3001941" },
            { "gaussian 203 0.7", "344902588 8125373" },
        { "gaussian 131 1", "672768462 5243429" },
    } do
        it("gives the same rows on every path: " .. case[1], function()
            local result = h.shell(([[bitcorr %s %s
                for way in "portable 1" " 1" "portable 3" " 2"; do
                    export BITCORR_KERNEL=${way%% *}
                    bitcorr sample --model model.json -n 20011 --seed 7 --threads ${way#* } | cksum
                done | uniq]]):format(h.file(MODELS, "models.lua"), case[1]))
            assert.equal(case[2] .. "\n", result.out, result.err)
        end)
    end
end)
