local bc = require "bitcorr"
local h = require "support.helpers"

describe("a target", function()
    it("takes one correlation, or a structure by lag", function()
        local function first_row(corr)
            return bc.target { mean = 0.5, dim = 4, corr = corr }:corr()[1]
        end
        h.near({ 1, 0.3, 0.3, 0.3 }, first_row(0.3), 0)
        h.near({ 1, -0.5, 0.25, -0.125 }, first_row "ar1:-0.5", 0)
        h.near({ 1, 0.4, 0, 0 }, first_row "ma1:0.4", 0)
        h.near({ 1, 0.4, 0.1, 0 }, first_row "toeplitz:0.4,0.1", 0)
    end)

    it("names the function that makes one, where one is needed", function()
        h.fails_with("bitcorr.target", function() bc.compare(5) end)
    end)

    it("converts between correlations and cross-moments", function()
        local t = bc.target { mean = { 0.5, 0.3 }, corr = 0.2 }
        h.near({ { 0.5, 0.195826 }, { 0.195826, 0.3 } }, t:moments(), 5e-7)
        h.near(0.2, bc.target { moments = t:moments() }:corr(1, 2), 1e-15)
    end)

    it("converts to and from odds ratios and latent correlations", function()
        local t = bc.target { mean = { 0.5, 0.3 }, corr = 0.2 }
        h.near({ 2.446195, 0.326049 }, { t:odds_ratio(1, 2), t:latent(1, 2) }, 5e-7)
        h.near(0.2, bc.target { mean = { 0.5, 0.3 }, odds_ratio = 2.446195 }:corr(1, 2), 1e-7)
        h.near(0.707107, bc.target { mean = { 0.5, 0.5 }, corr = 0.5 }:latent(1, 2), 5e-7)
        h.near(1 / 3, bc.target { mean = { 0.5, 0.5 }, latent = 0.5 }:corr(1, 2), 1e-15)
        h.near(0.953075, bc.target { mean = { 0.5, 0.53 }, corr = 0.8 }:latent(1, 2), 5e-7)
        h.near(0.024133, bc.target { mean = { 0.01, 0.01 }, latent = 0.2 }:corr(1, 2), 5e-7)
        h.near({ 1, 0.5, 0 }, bc.target { mean = 0.5, dim = 3, odds_ratio = "ma1:9" }:corr()[1], 1e-15)
    end)

    it("weighs rows of data like repeats", function()
        local weighted = bc.target { data = { { 0, 0 }, { 1, 0 }, { 1, 1 }, { 0, 1 } }, weights = { 2, 1, 1, 0 } }
        h.near({ { 0.5, 0.25 }, { 0.25, 0.25 } }, weighted:moments(), 1e-15)
    end)

    it("gives each pair's range", function()
        h.near({ -0.654654, 0.654654 }, { bc.target { mean = { 0.5, 0.3 }, corr = 0 }:bounds(1, 2) }, 5e-7)
        h.near(-0.111111, bc.target { mean = { 0.1, 0.1 }, corr = 0 }:bounds().low[1][2], 5e-7)
        h.near(-0.001001, bc.target { mean = { 0.001, 0.001 }, corr = 0 }:bounds().low.x1.x2, 5e-7)
    end)

    it("is refused by fit when a pair is out of range, with its names and range", function()
        local t = bc.target { mean = { 0.5, 0.3 }, corr = 0.9, names = { "smokes", "drinks" } }
        h.fails_with("smokes and drinks", bc.fit, t)
        h.fails_with("from -0.654654 to 0.654654", bc.fit, t)
        h.fails_with("Rounding may be why", bc.fit, bc.target { mean = { 0.5, 0.3 }, corr = 0.655 })
    end)

    it("counts a value within 1e-9 of a bound as on it", function()
        local bound = math.sqrt(0.6 * 0.3 / (0.4 * 0.7))
        local m = bc.fit(bc.target { mean = { 0.7, 0.6 }, corr = bound + 9e-10 })
        assert.is_true(m.report.met)
        assert.is_true(m:prob { 0, 1 } < 1e-20)
        assert.equal("feasible", m.target:check().verdict)
        assert.equal("infeasible", bc.target { mean = { 0.7, 0.6 }, corr = bound + 2e-9 }:check().verdict)
        h.fails_with("impossible", bc.fit, bc.target { mean = { 0.7, 0.6 }, corr = bound + 1.1e-6 })
    end)

    it("takes data whose columns lie on a bound", function()
        local t = bc.target { data = { { 0, 1 }, { 0, 1 }, { 0, 1 }, { 1, 0 }, { 0, 0 } } }
        h.near(-0.612372, t:corr(1, 2), 5e-7)
        assert.is_true(bc.fit(t).report.met)
    end)

    it("notes constant and repeated columns, and fits them", function()
        local said, t = h.capture(bc.target, { data = { { 1, 0, 0 }, { 1, 1, 1 }, { 1, 0, 0 } } })
        h.contains(said, "x1 is constant")
        h.contains(said, "x3 repeats x2")
        local m = bc.fit(t)
        h.near({ 2 / 3, 1 / 3 }, m:prob { { 1, 0, 0 }, { 1, 1, 1 } }, 1e-12)
        h.near(0, m:residuals():max_abs(), 1e-12)
    end)

    for message, options in pairs {
        ["mean 2 must be a number from 0 to 1, not 1.5"] = { mean = { 0.5, 1.5 }, corr = 0 },
        ["not nan"] = { mean = 0 / 0, dim = 2, corr = 0 },
        ["a correlation must be a number from -1 to 1, not 1.2"] = { mean = 0.5, dim = 2, corr = 1.2 },
        ["did you mean 'corr'?"] = { mean = 0.5, dim = 2, cor = 0.1 },
        ["did you mean 'ar1'?"] = { mean = 0.5, dim = 2, corr = "ar2:0.1" },
        ["ar1 takes one number"] = { mean = 0.5, dim = 2, corr = "ar1:" },
        ["odds ratios have no ar1"] = { mean = 0.5, dim = 2, odds_ratio = "ar1:2" },
        ["corr or latent, not both"] = { mean = 0.5, dim = 2, corr = 0.1, latent = 0.1 },
        ["give dim"] = { mean = 0.5, corr = 0.1 },
        ["dim is 3"] = { mean = { 0.5, 0.5 }, corr = 0.1, dim = 3 },
        ["must be symmetric"] = { mean = 0.5, corr = { { 1, 0.2 }, { 0.3, 1 } } },
        ["1 on the diagonal"] = { mean = 0.5, corr = { { 0.5, 0.2 }, { 0.2, 0.5 } } },
        ["there are 3 means"] = { mean = { 0.5, 0.5, 0.5 }, corr = { { 1 }, { 0.2, 1 } } },
        ["exactly one of"] = { mean = 0.5, data = { { 1 } } },
        ["row 2, column 1 is 2"] = { data = { { 1 }, { 2 } } },
        ["it can only be 0"] = { moments = { { 0 }, { 0.1, 0.5 } } },
    } do
        it("explains: " .. message, function()
            h.fails_with(message, bc.target, options)
        end)
    end
end)
