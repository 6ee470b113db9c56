-- A new column beside columns of any numbers.
local bc = require "bitcorr"
local h = require "support.helpers"

local ROWS = 4000

math.randomseed(1)
local people = { age = {}, income = {}, smokes = {}, bmi = {} }
for row = 1, ROWS do
    local normal = h.normal_quantile((row - 0.5) / ROWS)
    people.age[row], people.smokes[row] = 50 + 10 * normal, math.random() < 0.3 and 1 or 0
    people.income[row] = math.exp(9 + normal / 2 + 5 * math.random() ^ 4)
    people.bmi[row] = row > 3000 and math.random() < 0.5 and 0 / 0 or 22 + normal + 6 * math.random()
end

-- Pearson's correlation in expectation, over the rows that have the column, from the reported regression.
local function expected(coefficients, name)
    local count, sums = 0, { 0, 0, 0, 0 }
    for row = 1, ROWS do
        local predictor = coefficients.intercept
        for key, list in pairs(people) do
            local is_missing = list[row] ~= list[row]
            predictor = predictor + (coefficients[is_missing and key .. " missing" or key] or 0)
                * (is_missing and 1 or list[row])
        end
        local x, chance = people[name][row], 1 / (1 + math.exp(-predictor))
        for k, term in ipairs(x == x and { x, x * x, chance, x * chance } or {}) do
            sums[k] = sums[k] + term
        end
        count = count + (x == x and 1 or 0)
    end
    local x, square, mean, both = sums[1] / count, sums[2] / count, sums[3] / count, sums[4] / count
    return (both - x * mean) / math.sqrt((square - x * x) * mean * (1 - mean)), mean
end

describe("a column beside numbers", function()
    it("has its mean and correlations in expectation, with a skewed column and one with gaps", function()
        local corr = { age = 0.3, income = 0.25, smokes = -0.2, bmi = 0.3 }
        local said, y, report = h.capture(bc.extend, { data = people, mean = 0.3, corr = corr, seed = 1 })
        assert.is_true(report.met)
        h.contains(said, "bmi is missing in")
        for name, wanted in pairs(corr) do
            h.near({ wanted, 0.3 }, { expected(report.coefficients, name) }, 1e-7)
        end
        h.near(0.3, y:mean(1), 4.5 * math.sqrt(0.21 / ROWS))
    end)

    -- Against a normal column the most is the density at the threshold over the sd: 0.758727.
    it("is refused beyond what a column's values allow, with the range", function()
        local succeeded, message = pcall(bc.extend, { data = people, mean = 0.3, corr = { age = 0.8 } })
        local low, high = message:match "from (%S+) to (%S+),"
        assert.is_false(succeeded)
        h.near({ -0.758727, 0.758727 }, { tonumber(low), tonumber(high) }, 2e-4)
        local _, report = bc.extend { data = people, mean = 0.3, corr = { age = tonumber(high) } }
        assert.is_true(report.met)
        _, report = bc.extend { data = people, mean = 0.3, corr = { age = 0.8 }, approximate = true }
        h.near(0.8 - 0.758727, report.max_corr_error, 2e-3)
    end)

    it("says how far correlations can go that are possible only one by one", function()
        local twins = { a = people.age, b = people.age }
        assert.is_true(select(2, bc.extend { data = twins, mean = 0.5, corr = 0.4 }).met)
        local said = h.capture(bc.extend, { data = people, mean = 0.3, corr = { age = 0.7, smokes = 0.7 } })
        local multiple = tonumber(said:match "up to (%S+) times")
        for factor, met in pairs { [multiple] = true, [multiple + 0.005] = false } do
            assert.equal(met, select(2, bc.extend { data = people, mean = 0.3, approximate = true,
                corr = { age = 0.7 * factor, smokes = 0.7 * factor } }).met)
        end
    end)

    it("takes a column by its place, or by a quoted name", function()
        local path = h.file '"age, ""real""",1\n61.5,1\n30,0\n45,0\n52,1\n38,1\n'
        local function extend(corr)
            return h.shell(("bitcorr extend --data %s --mean 0.4 --corr %s"):format(path, h.quote(corr))).err
        end
        h.contains(extend "1=0.99", 'with the values of age, "real"')
        h.contains(extend '"1"=0.1, "age, ""real""" = 0.99', 'with the values of age, "real"')
        h.contains(extend '"1"=0.99', "(1, y)")
        h.contains(extend '2=0.1,"1"=0.1', "twice")
    end)

    local function extend_file(table_text, options)
        return h.shell(("bitcorr extend --data %s --mean 0.4 --seed 1 %s"):format(h.file(table_text), options))
    end

    it("names the lines that it leaves out for having only empty fields", function()
        h.contains(extend_file("age,bmi\n61,22\n\n30,31\n,\n45,27\n52,19\n,\n", "--corr bmi=0.2").err,
            "left out lines 5 and 8")
        h.contains(extend_file('age\r\n61\r\n30\r\n""\r\n45\r\n52\r\n', "--corr 0.2").err, "left out line 4")
        assert.is_nil(extend_file("age,bmi\n61,22\n\n30,31\n45,27\n\n", "--corr bmi=0.2").err:find "left out")
    end)

    it("names a column that it takes for counts, with a way out that works", function()
        local table_text = "age,count\n61,1\n30,2\n45,3\n52,1\n"
        local option = extend_file(table_text, "--corr age=0.2").err:match "give (%-%-ignore %a+)"
        assert.equal("--ignore count", option)
        h.contains(extend_file(table_text, "--corr age=0.2 " .. option).out, "age,count,y\n61,1,")
    end)

    it("blames the one cell that is no number, and does not take its column for text", function()
        local result = extend_file("x,z\n1.5,3\n2,1.5\ninf,2\n4,8\n3,1\n", "--corr 0.2")
        assert.equal(1, result.status)
        h.contains(result.err, "line 4, column 1 (x): 'inf' is not a number")
    end)

    it("says when collinear columns rule the correlations out", function()
        h.contains(extend_file("a,b\n61,122\n30,60\n45,90\n52,104\n", "--corr a=0.3,b=0.2").err, "collinear")
    end)

    it("passes a file's columns through as they are", function()
        local table_text = 'id,age,note,smokes,kids\n7,61.50,"a, b",yes,0\n8,3e1,=x,no,2\n9,NA,,,1\n10,45,z,no,0\n'
            .. "11,52,z,yes,5\n12,38,z,no,1\n"
        local function extend(corr)
            return h.shell(("bitcorr extend --data - --mean 0.5 --seed 1 --corr %s <%s"):format(corr,
                h.file(table_text)))
        end
        local result = extend "age=0.2,smokes=0.2"
        assert.equal((table_text:gsub("=x", "'=x")), (result.out:gsub(",[y01]\n", "\n"):gsub("^id", "id")))
        h.contains(extend "aeg=0.2".err, "did you mean 'age'")
        assert.same({ 3, "" }, { extend "kids=0.95".status, extend "kids=0.95".out })
    end)
end)
