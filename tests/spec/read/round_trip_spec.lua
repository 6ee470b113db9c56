-- Whatever bitcorr writes, it reads back whole, whatever the variables are called.
local bc = require "bitcorr"
local h = require "support.helpers"
local layouts = require "support.layouts"

local NAMES = { "0", "1", "2", "007", "2019", "0.5", "1e3", "yes", "no", "y", "n", "T", "NA", "?", ".", "-", "...",
    "count", "freq", "mean", "N", "p", "r", "SD", "Total", "Table 2", "Note: x", "Source: y", "# 1", "#", "a b", "a|b",
    "a;b", "a,b", 'say "no"', "=1+1", "'q", "[1]", "[,1]", "(1)", "1. a", "25%", "1/2", "*", "<int>", "> x", "```",
    "---", "sep=;", "A", "a", "a.b", "ab", "é", "中文", "variable", "value", "index", "Columns 1 through 6", "c(1)",
    "x =", "a\\", "inf", "x1" }

local function random_names()
    return table.move(layouts.shuffled(NAMES), 1, math.random(1, 4), 1, {})
end

-- Runs the check on many sets of names, and reports the first few that fail.
local function for_many_names(seed, check_names)
    local path, failures = h.new_folder() .. "/file", {}
    math.randomseed(seed)
    for _ = 1, 400 do
        local names = random_names()
        local _, passed, fault = h.capture(pcall, check_names, names, path)
        if not passed then
            failures[#failures + 1] = ("%s\n%s"):format(tostring(fault):match "[^\n]*", h.read(path))
        end
    end
    assert(#failures == 0, #failures .. " failed:\n" .. table.concat(failures, "\n", 1, math.min(#failures, 6)))
end

describe("what bitcorr writes", function()
    for seed, format in ipairs { "csv", "tsv", "long" } do
        it("comes back as the same rows from " .. format, function()
            for_many_names(seed, function(names, path)
                local means = {}
                for j = 1, #names do
                    means[j] = 0.5
                end
                local rows = bc.model { family = "product", means = means, names = names }
                    :sample(({ 1, 2, 3, 12 })[math.random(4)], { seed = math.random(1000) })
                rows:save(path, { format = format })
                local again = bc.data(path)
                assert(table.concat(again.names, "\n") == table.concat(names, "\n"), "other names")
                assert.equal(#rows, #again)
                for r = 1, #rows do
                    assert.equal(table.concat(rows[r]), table.concat(again[r]))
                end
            end)
        end)
    end

    for seed, scale in ipairs { "corr", "moments", "odds_ratio", "latent", "cov", "kappa" } do
        it("comes back as the same target from its " .. scale, function()
            for_many_names(seed, function(names, path)
                local t = bc.target { mean = 0.3, corr = "ar1:0.4", names = names }
                t[scale](t):save(path)
                local again = bc.target { [scale] = path, mean = scale ~= "moments" and 0.3 or nil }
                assert(table.concat(again.names, "\n") == table.concat(names, "\n"), "other names")
                h.near(t:corr(), again:corr(), 1e-9)
            end)
        end)
    end
end)
