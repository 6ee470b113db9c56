local bc = require "bitcorr"
local h = require "support.helpers"

local function enumerated(m)
    local probabilities = select(2, h.capture(m.prob, m, h.patterns(m.dim)))
    local chances = {}
    for count = 0, m.dim do
        chances[count] = h.expectation(probabilities, m.dim, function(x)
            return select(2, table.concat(x):gsub("1", "")) == count and 1 or 0
        end)
    end
    return chances
end

describe("the number of ones", function()
    for _, family in ipairs(bc.families) do
        it("agrees with enumeration: " .. family, function()
            local m = bc.fit(bc.target { mean = 0.3, dim = 6, corr = 0.1 }, { family = family, approximate = true })
            local found = m:ones()
            assert.is_true(found.exact)
            for count, chance in pairs(enumerated(m)) do
                h.near(chance, found[count], family == "gaussian" and 1e-4 or 1e-12)
            end
        end)
    end

    it("agrees with enumeration for the families of long vectors", function()
        for _, case in ipairs { { "exchangeable", 0.3 }, { "exchangeable", -0.1 }, { "markov", "ar1:-0.3" } } do
            local m = bc.fit(bc.target { mean = 0.4, dim = 7, corr = case[2] }, { family = case[1] })
            local found = m:ones()
            for count, chance in pairs(enumerated(m)) do
                h.near(chance, found[count], 1e-12)
            end
        end
    end)

    it("is estimated, and marked so, where it has no closed form", function()
        local coefficients = {}
        for i = 1, 30 do
            coefficients[i] = {}
            for j = 1, i do
                coefficients[i][j] = 0
            end
        end
        local found, binomial = bc.model { family = "logistic", coefficients = coefficients }:ones(), 0.5 ^ 30
        assert.is_false(found.exact)
        h.contains(tostring(found), "estimated from")
        for count = 0, 30 do
            h.near(binomial, found[count], 4.5 * math.sqrt(binomial / found.rows) + 2 / found.rows)
            binomial = binomial * (30 - count) / (count + 1)
        end
    end)

    it("counts the rows of a sample", function()
        local found = bc.data { { 1, 0, 1 }, { 0, 0, 0 }, { 0, 1, 1 }, { 1, 1, 1 } }:ones()
        assert.same({ 0.25, 0, 0.5, 0.25 }, { found[0], found[1], found[2], found[3] })
        assert.same({ 0, 2, 3 }, { found:quantile(0.25), found:quantile(0.75), found:quantile(0.76) })
        assert.same({ 1.75, 0.75 }, { found:mean(), found:at_least(2) })
    end)

    -- Vasicek's one-factor model of 100 loans.
    local loans = bc.target { mean = 0.01, dim = 100, latent = 0.2 }

    it("has the tail of latent normals when the target is given on their scale", function()
        local found = bc.fit(loans):ones()
        assert.same({ 9, 16, 25 }, { found:quantile(0.99), found:quantile(0.999), found:quantile(0.9999) })
        assert.same({ 9, 16, 25 }, bc.compare(loans, { families = { "gaussian" } })[1].ones_quantiles)
    end)

    it("gets a note where a logistic fit has a far second mode, and not otherwise #large", function()
        local said = h.capture(bc.fit, loans, { family = "logistic" })
        h.contains(said, "far second mode")
        h.contains(said, "--family")
        assert.equal("", (h.capture(bc.fit, bc.target { mean = 0.1, dim = 30, corr = "ar1:0.5" })))
    end)
end)
