local bc = require "bitcorr"
local h = require "support.helpers"

describe("a long structured vector", function()
    for _, case in ipairs { { 0.3, "exchangeable" }, { -0.12, "exchangeable" }, { 1, "exchangeable" },
        { "ar1:0.6", "markov" }, { "ar1:-0.4", "markov" } } do
        it("has the moments of " .. case[1] .. ", by enumeration and in its rows", function()
            local t = bc.target { mean = 0.3, corr = case[1], dim = 6 }
            local m = bc.fit(t, { family = case[2] })
            local listed, x = h.enumerate_model(m), m:sample(1e6, { seed = 1 })
            h.near({ 1, t:mean() }, { listed.total, listed.mean }, 1e-12)
            h.near(0, h.largest_gap(t:corr(), listed.corr), 1e-12)
            h.near({ t:mean(), t:corr() }, { x:mean(), x:corr() }, 5 * 1.2e-3)
        end)
    end

    it("draws a million variables #large", function()
        local x = bc.fit(bc.target { mean = 0.3, corr = "ar1:0.5", dim = 1e6 }):sample(1, { seed = 1 })
        local ones, neighbours = 0, 0
        for j = 2, 1e6 do
            ones, neighbours = ones + x:get(1, j), neighbours + x:get(1, j) * x:get(1, j - 1)
        end
        h.near({ 0.3, 0.09 + 0.5 * 0.21 }, { ones / 1e6, neighbours / 1e6 }, 5 * math.sqrt(3 * 0.21 / 1e6))
    end)

    it("has names that read, write and save as a list, and take no memory", function()
        collectgarbage()
        local before, t = collectgarbage "count", bc.target { mean = 0.3, corr = 0.1, dim = 1e7 }
        assert.is_true(collectgarbage "count" - before < 1024)
        assert.same({ 1e7, "x1", "x10000000" }, { #t.names, t.names[1], t.names[1e7], t.names[0], t.names[1e7 + 1] })
        local m, path, expected, found = bc.fit(bc.target { mean = 0.3, corr = 0.1, dim = 5001 }), h.file "", {}, {}
        for i, name in pairs(m.names) do
            expected[i], found[i] = "x" .. i, name
        end
        m:save(path)
        assert.equal(5001, #found)
        assert.same({ expected, expected }, { found, bc.load(path).names })
        m:sample(1, { seed = 1 }):save(path, { format = "csv" })
        assert.equal(table.concat(expected, ","), io.lines(path)())
    end)

    it("is refused below the least correlation, and is saved without a matrix", function()
        assert.equal("infeasible", bc.target { mean = 0.5, corr = -0.01, dim = 1e4 }:check().verdict)
        local m, path = bc.fit(bc.target { mean = 0.5, corr = 0.01, dim = 1e4 }), h.file ""
        m:save(path)
        assert.same(m:sample(1, { seed = 1 })[1], bc.load(path):sample(1, { seed = 1 })[1])
    end)
end)

describe("a new column", function()
    local function given(times)
        local rows = {}
        for r = 1, 25 * times do
            rows[r] = { r % 25 < 15 and 1 or 0 }
        end
        return bc.data(rows)
    end

    it("has the chances that its mean and correlation need, and leaves the data alone", function()
        local x = given(4000)
        local y, report = x:extend { mean = 0.5, corr = 0.4, seed = 1 }
        local slope, intercept = report.coefficients.x1, report.coefficients.intercept
        h.near({ 0.663299, 0.255051 }, { 1 / (1 + math.exp(-intercept - slope)), 1 / (1 + math.exp(-intercept)) }, 1e-6)
        h.near({ 0.5, 0.4 }, { y:mean "y", y:corr(1, 2) }, 5 / math.sqrt(#x))
        for r = 1, #x do
            assert(x:get(r, 1) == y:get(r, 1))
        end
    end)

    it("is refused outside the pair's range, and warns where the data leave no room", function()
        h.fails_with("can only have a correlation", given(1).extend, given(1), { mean = 0.1, corr = 0.9 })
        local twins = bc.data { { 0, 0 }, { 1, 1 } }
        h.contains(h.capture(twins.extend, twins, { mean = 0.5, corr = { 0.5, -0.5 } }), "target missed by")
    end)
end)

describe("rows with given values", function()
    local function check_against_enumeration(m, given, method)
        local _, x = h.capture(m.sample, m, 40000, { given = given, seed = 1 })
        h.contains(x.method, method)
        local chances, total = m:prob(h.patterns(m.dim)), 0
        for k, pattern in ipairs(h.patterns(m.dim)) do
            for variable, value in pairs(given) do
                chances[k] = pattern[variable] == value and chances[k] or 0
            end
            total = total + chances[k]
        end
        for j = 1, m.dim do
            h.near(h.expectation(chances, m.dim, function(pattern) return pattern[j] end) / total, x:mean(j),
                given[j] and 1e-12 or 5 * 0.5 / math.sqrt(#x))
        end
    end

    for _, case in ipairs { { "logistic", { 1, 0 }, "come first" }, { "logistic", { [4] = 1 }, "table" },
        { "ising", { [2] = 0, [3] = 1 }, "table" }, { "gaussian", { [4] = 1 }, "discarding" } } do
        it(("are exact for %s (%s)"):format(case[1], case[3]), function()
            check_against_enumeration(bc.fit(bc.target { mean = { 0.2, 0.5, 0.7, 0.4 }, corr = 0.25 },
                { family = case[1] }), case[2], case[3])
        end)
    end

    it("come from a stated inexact method where the values are too rare", function()
        local rows = {}
        for i = 1, 30 do
            rows[i] = {}
            for j = 1, i do
                rows[i][j] = j < i and 0 or i == 30 and -16 or 0
            end
        end
        rows[30][1] = math.log(3) -- so x30 = 1 makes the odds of x1 three to one
        local m = bc.model { family = "logistic", coefficients = rows }
        local said, x = h.capture(m.sample, m, 10000, { given = { x30 = 1 }, seed = 1 })
        h.contains(said, "Metropolis–Hastings, which is not exact")
        h.near({ 0.75, 0.5, 1 }, { x:mean(1), x:mean(2), x:mean(30) }, 5 * 0.5 / 100)
    end)

    it("are refused if the model never has them", function()
        local m = bc.fit(bc.target { mean = { 0, 0.5 }, corr = 0 }, { approximate = true })
        h.fails_with("never has the given values", m.sample, m, 1, { given = { 1 } })
    end)
end)

describe("exact counts", function()
    local m = bc.fit(bc.target { mean = { 0.5, 0.5 }, corr = 0.5 })

    it("are 375, 125, 125 and 375, shuffled", function()
        local x, counts, changes = m:sample(1000, { exact = true, seed = 1 }), { 0, 0, 0, 0 }, 0
        for r = 1, #x do
            counts[1 + x[r][1] + 2 * x[r][2]] = counts[1 + x[r][1] + 2 * x[r][2]] + 1
            changes = changes + (r > 1 and x[r][1] ~ x[r - 1][1] or 0)
        end
        assert.same({ 375, 125, 125, 375 }, counts)
        h.near(500, changes, 5 * math.sqrt(250))
    end)

    it("say when the rows are too few", function()
        local said, x = h.capture(m.sample, m, 100, { exact = true })
        h.near(0.02, math.abs(x:corr(1, 2) - 0.5), 1e-12)
        h.contains(said, "0.48")
        h.contains(said, "0.52")
    end)
end)
