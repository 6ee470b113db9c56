local bc = require "bitcorr"
local h = require "support.helpers"

local CLASSES = { family = "classes" }

-- Variables 2, 5 and 4 exclude each other.
local PARAMETERS = { family = "classes", weights = { 0.5, 0.3, 0.2 }, groups = { { 2, 5, 4 } }, probabilities = {
    { 0.1, 0.2, 0.9, 0.3, 0.5, 0.4 }, { 0.8, 0.05, 0.3, 0.6, 0.1, 0 }, { 1, 0.7, 0.5, 0, 0.2, 0.25 } } }

local function by_definition(x)
    local total = 0
    for k, p in ipairs(PARAMETERS.probabilities) do
        local ones = x[2] + x[4] + x[5]
        local mass = ({ [0] = 1 - p[2] - p[4] - p[5], x[2] * p[2] + x[4] * p[4] + x[5] * p[5] })[ones] or 0
        for _, i in ipairs { 1, 3, 6 } do
            mass = mass * (x[i] == 1 and p[i] or 1 - p[i])
        end
        total = total + PARAMETERS.weights[k] * mass
    end
    return total
end

local patterns, masses = h.patterns(6), {}
for k, x in ipairs(patterns) do
    masses[k] = by_definition(x)
end

local function quietly(...)
    return select(2, h.capture(...))
end

local function moments_alone(kind_and_size)
    return quietly(bc.target, { moments = bc.data(h.wide_data(kind_and_size)):moments() })
end

-- Each cross-moment of drawn rows is within the tolerance, and five standard errors.
local function assert_rows_meet(m, t)
    local rows = 2e5
    local drawn, wanted = m:sample(rows, { seed = 1 }):moments(), t:moments()
    for i, row in ipairs(wanted) do
        for j = 1, i do
            local allowed = 0.01 * math.sqrt(row[i] * (1 - row[i]) * wanted[j][j] * (1 - wanted[j][j]))
            local noise = math.sqrt((row[j] + allowed) / rows)
            assert(math.abs(drawn[i][j] - row[j]) <= allowed + 5 * noise + 2 / rows, i .. ", " .. j)
        end
    end
end

-- Means and correlations from the parameters, by the law of total covariance.
local function implied_gap(m, t)
    local weights, p, wanted, mean, worst, group_of = m.weights, m.probabilities, t:corr(), t:mean(), 0, {}
    for g, group in ipairs(m.groups or {}) do
        for _, i in ipairs(group) do
            group_of[i] = g
        end
    end
    for i = 1, m.dim do
        local own = 0
        for k, weight in ipairs(weights) do
            own = own + weight * p[k][i]
        end
        h.near(mean[i], own, 1e-9)
        for j = 1, i - 1 do
            local both, scale = 0, math.sqrt(mean[i] * (1 - mean[i]) * mean[j] * (1 - mean[j]))
            if not group_of[i] or group_of[i] ~= group_of[j] then
                for k, weight in ipairs(weights) do
                    both = both + weight * p[k][i] * p[k][j]
                end
            end
            if scale > 0 then
                worst = math.max(worst, math.abs((both - mean[i] * mean[j]) / scale - wanted[i][j]))
            end
        end
    end
    return worst
end

describe("a latent class model", function()
    local m = bc.model(PARAMETERS)

    it("has the mass and the moments of its definition", function()
        local exact = h.enumerate(masses, 6)
        h.near(masses, quietly(m.prob, m, patterns), 1e-15)
        h.near(1, h.enumerate(quietly(m.prob, m, patterns), 6).total, 1e-14)
        h.near(exact.mean, m:mean(), 1e-15)
        h.near(exact.corr, m:corr(), 1e-14)
    end)

    it("draws each pattern as often as its mass says, and none that has no mass", function()
        local rows = 2e6
        for k, share in ipairs(m:sample(rows, { seed = 1 }):table().probabilities) do
            h.near(masses[k], share, 4.5 * math.sqrt(math.max(masses[k], 0) / rows))
        end
    end)

    it("has exact margins", function()
        local margin = m:marginal { 5, 1, 2 }
        assert.equal("classes", margin.family)
        for _, y in ipairs(h.patterns(3)) do
            h.near(h.expectation(masses, 6, function(x)
                return x[5] == y[1] and x[1] == y[2] and x[2] == y[3] and 1 or 0
            end), quietly(margin.prob, margin, y), 1e-15)
        end
    end)

    it("draws the exact conditionals of given values", function()
        local rows = 4e5
        for _, given in ipairs { { x2 = 0, x3 = 1 }, { x4 = 1 }, { x2 = 0, x5 = 0, x1 = 0 } } do
            local function agrees(x)
                for name, value in pairs(given) do
                    if x[tonumber(name:sub(2))] ~= value then
                        return 0
                    end
                end
                return 1
            end
            local chance = h.expectation(masses, 6, agrees)
            local shares = quietly(m.sample, m, rows, { given = given, seed = 2 }):table().probabilities
            for k, x in ipairs(patterns) do
                local expected = math.max(masses[k], 0) * agrees(x) / chance
                h.near(expected, shares[k], 4.5 * math.sqrt(expected / rows))
            end
        end
        assert.has_error(function() m:sample(1, { given = { x2 = 1, x4 = 1 } }) end)
    end)

    it("warns of a probability of 0, and only then", function()
        h.contains(h.capture(m.prob, m, { 0, 1, 0, 1, 0, 0 }), "for drawing, not for scoring")
        assert.equal("", (h.capture(m.prob, m, { 0, 1, 0, 0, 0, 0 })))
    end)

    it("is a proposal for Metropolis–Hastings, which warns of what it leaves out at any width", function()
        local function chain(dim, low)
            local means, first, second = {}, {}, {}
            for i = 1, dim do
                means[i], first[i], second[i] = 0.5, i <= 2 and low or 0.45, i <= 2 and 1 - low or 0.55
            end
            return h.capture(bc.metropolis, bc.model { family = "product", means = means }, { seed = 1, steps = 4e4,
                proposal = bc.model { family = "classes", weights = { 0.5, 0.5 }, probabilities = { first, second } } })
        end
        for _, dim in ipairs { 5, 40 } do
            h.contains(chain(dim, 0), "the proposal never gives")
            local said, run = chain(dim, 0.3)
            assert.equal("", said)
            h.near(0.5, run.states:mean(1), 4.5 * 0.5 / math.sqrt(run.ess[1]))
        end
    end)

    local file = '{"format": "bitcorr-model", "version": 1, "family": "classes", "names": ["a", "b", "c"], '
        .. '"weights": [0.25, 0.75], "probabilities": [[0.1, 0.2, 0.3], [0.6, 0.4, 0.9]], "groups": [[1, 2]]}'

    it("opens from a file written by hand", function()
        h.near(0.25 * 0.2 * 0.3 + 0.75 * 0.4 * 0.9, bc.load(h.file(file)):prob { 0, 1, 1 }, 1e-16)
    end)

    for _, case in ipairs {
        { "sum to", "0.75", "0.7" },
        { "positive", "0.25, 0.75", "-0.25, 1.25" },
        { "probabilities", "0.25, 0.75", "0.25, 0.5, 0.25" },
        { "[0, 1]", "0.9", "1.9" },
        { "list of 3 numbers", ", 0.9", "" },
        { "at most 1", "0.4", "0.5" },
        { "from 1 to 3", "%[1, 2%]", "[1, 4]" },
        { "groups", "%[1, 2%]", "[1, 2], [2, 3]" },
        { "weights", '"weights"', '"heights"' },
    } do
        it(("is refused with its cause when %s becomes %s"):format(case[2], case[3]), function()
            h.fails_with(case[1], bc.load, h.file((file:gsub(case[2], case[3]))))
        end)
    end
end)

describe("a latent class fit", function()
    it("meets the moments of any small distribution, on the edge too", function()
        math.randomseed(1)
        local targets = { bc.target { moments = h.order_matters }, bc.target { mean = 0.5, dim = 5, corr = -0.2 },
            bc.target { mean = { 0.2, 0.5, 0.4 }, corr = { { 1 }, { 0.5, 1 }, { 0.1, 0.2, 1 } } } }
        for dim = 2, 8 do
            local exact = h.enumerate(h.random_probabilities(dim), dim)
            targets[#targets + 1] = bc.target { mean = exact.mean, corr = exact.corr }
        end
        for _, t in ipairs(targets) do
            local m = bc.fit(t, CLASSES)
            local found = quietly(h.enumerate_model, m)
            assert.is_true(m.report.met and m.report.exact and m.report.tolerance == 1e-6)
            h.near(1, found.total, 1e-12)
            h.near(t:mean(), found.mean, 1e-12)
            h.near(t:corr(), found.corr, 1e-6)
        end
    end)

    it("meets rare means to 1e-6, and the rows have them", function()
        local t, rows = bc.target { mean = 1e-4, dim = 40, corr = 0.02 }, 2e7
        local m = bc.fit(t, CLASSES)
        assert.is_true(implied_gap(m, t) <= 1e-6)
        h.near(t:mean(), m:sample(rows, { seed = 1 }):mean(), 4.5 * math.sqrt(1e-4 / rows))
    end)

    it("finds the questions of a survey in any order of columns, and draws one answer to each", function()
        local data = bc.data(h.wide_data "survey 1500 60")
        local shuffled = {}
        for j = 1, 60 do
            shuffled[j] = j * 7 % 60 + 1
        end
        for _, x in ipairs { data, data:columns(shuffled) } do
            local t = bc.target { data = x }
            local m = quietly(bc.fit, t, CLASSES)
            local drawn, questions = m:sample(1e5, { seed = 1 }), x:sums()[1]
            assert.is_true(implied_gap(m, t) <= 0.01)
            assert.equal(1, drawn:ones()[questions])
            for _, group in ipairs(m.groups) do
                assert.equal(0, drawn:columns(group):ones():at_least(2))
            end
        end
    end)

    it("meets sparse data from their moments alone, with few classes and few broken rules #large", function()
        local t = moments_alone "baskets 600 150"
        local m = quietly(bc.fit, t, CLASSES)
        assert.is_true(m.report.met and m.report.classes < 1536 and m.report.broken < 0.01)
        h.near(1, m.report.ones_sd / m.report.target_ones_sd, 0.02)
        assert_rows_meet(m, t)
    end)

    it("meets the moments of texts in which rare words imply common ones #large", function()
        for _, size in ipairs { "200 90", "150 300 3" } do
            local t = moments_alone("texts " .. size)
            local m = quietly(bc.fit, t, CLASSES)
            assert.is_true(m.report.met and m.levels ~= nil)
            assert_rows_meet(m, t)
        end
    end)

    it("presses on the commonest words of wide texts until their pairs are met #large", function()
        local m = quietly(bc.fit, moments_alone "texts 700 800", CLASSES)
        assert.is_true(m.report.met and m.levels ~= nil)
    end)

    it("keeps to a given number of classes for sparse moments", function()
        local t = moments_alone "baskets 200 100"
        for _, count in ipairs { 2, 700 } do
            local m = quietly(bc.fit, t, { classes = count, approximate = true })
            assert.same({ count, count == 700 }, { #m.weights, m.report.met })
        end
    end)

    it("takes constant, repeated and opposite columns, and more columns than rows", function()
        math.randomseed(2)
        local rows = {}
        for r = 1, 25 do
            rows[r] = { 0, 1, r % 2, r % 2, 1 - r % 2 }
            for j = 6, 50 do
                rows[r][j] = math.random() < 0.3 and 1 or 0
            end
        end
        local t = quietly(bc.target, { data = rows })
        local m = quietly(bc.fit, t, CLASSES)
        assert.is_true(m.report.met and implied_gap(m, t) <= 0.01)
        local drawn = m:sample(1e5, { seed = 1 })
        assert.same({ 0, 1 }, { drawn:mean(1), drawn:mean(2) })
    end)

    it("reports the chance of drawing a row of the data, and says when it is large", function()
        local x = bc.data(h.wide_data "markers 40 12")
        local said, m = h.capture(bc.fit, quietly(bc.target, { data = x }), CLASSES)
        local seen, chance = {}, 0
        for r = 1, #x do
            local key = table.concat(x[r])
            chance, seen[key] = chance + (seen[key] and 0 or m:prob(x[r])), true
        end
        h.near(chance, m.report.copied, 1e-9)
        h.contains(said, "no way to anonymise data")
        assert.is_nil(bc.fit(bc.target { mean = 0.3, dim = 3, corr = 0.2 }, CLASSES).report.copied)
    end)

    it("gives the nearest model of an impossible target, or shrinks it", function()
        local t = bc.target { mean = 0.5, dim = 3, corr = -0.4 }
        local nearest = bc.fit(t, { family = "classes", approximate = true })
        assert.same({ false, "impossible" }, { nearest.report.met, nearest.report.miss })
        h.near(-1 / 3, quietly(h.enumerate_model, nearest).corr[1][2], 1e-4)
        local shrunk = bc.fit(t, { family = "classes", approximate = true, repair = "shrink" })
        h.near(-1 / 3, shrunk:corr(1, 2), 0.4 / 64)
        assert.equal(3, h.shell "bitcorr fit --mean 0.5 --dim 3 --corr -0.4 --family classes".status)
    end)

    it("keeps to a given number of classes, and says when they are too few", function()
        local m = bc.fit(bc.target { mean = 0.3, dim = 6, corr = 0.2 }, { classes = 5 })
        assert.same({ "classes", 5, 5, true }, { m.family, m.report.classes, #m.weights, m.report.met })
        h.contains(h.capture(bc.fit, bc.target { mean = 0.3, dim = 6, corr = "ar1:0.5" }, { classes = 2 }),
            "with 2 classes; allow more")
        h.fails_with("only the classes family", bc.fit, m.target, { family = "logistic", classes = 2 })
    end)

    it("is the same with any number of threads, and so are its rows on every kernel", function()
        local data = h.wide_data "survey 800 45"
        local t = bc.target { data = data }
        local m = quietly(bc.fit, t, { family = "classes", threads = 1 })
        assert.same(m.probabilities, quietly(bc.fit, t, { family = "classes", threads = 2 }).probabilities)
        local model, rows = h.file "", h.file ""
        m:save(model)
        m:stream(20011, rows, { seed = 4, threads = 1 })
        assert.same(m.groups, bc.load(model).groups)
        for _, kernel in ipairs { "portable", "avx2", bc.kernel() } do
            if kernel ~= "avx2" or bc.kernel() ~= "portable" then
                local run = h.shell(("BITCORR_KERNEL=%s bitcorr sample --model %s -n 20011 --seed 4 --threads 3"
                    ):format(kernel, model))
                assert.is_true(run.out == h.read(rows))
            end
        end
    end)

    it("tells of its steps, and stops when asked", function()
        h.fails_with("stopped", bc.fit, bc.target { mean = 0.3, dim = 30, corr = "ar1:0.5" },
            { family = "classes", on_progress = function(event) return not event.classes end })
    end)
end)
