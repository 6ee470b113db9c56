local bc = require "bitcorr"
local h = require "support.helpers"

local function study(changes)
    local options = { grid = { p = { 0.25, 0.5 }, label = { "a", "=b,c" } }, replicates = 5, jobs = 2,
        run = function(case)
            local coin = bc.model { family = "product", means = { case.p } }
            return { heads = coin:sample(1000):mean(1), u = math.random() }
        end }
    for key, value in pairs(changes or {}) do
        options[key] = value
    end
    return select(2, h.capture(bc.study, options))
end

local function path()
    return h.new_folder() .. "/results.csv"
end

local function written(changes)
    changes.output = changes.output or path()
    study(changes)
    return h.read(changes.output)
end

describe("a study", function()
    local whole = written { jobs = 1 }

    it("writes a tidy line for each case, in the order of the grid", function()
        assert.equal(21, select(2, whole:gsub("\n", "")))
        assert.truthy(whole:find "^label,p,replicate,heads,u,seed,error\na,0.25,1,[%d.]+,[%d.]+,%d+,\na,0.25,2,")
        h.contains(whole, "\n\"'=b,c\",0.5,5,")
    end)

    it("gives the same file with two workers, and from three merged shards", function()
        assert.equal(whole, written { jobs = 2 })
        local shards, merged = { path(), path(), path() }, path()
        for k, shard in ipairs(shards) do
            assert.equal(k < 3 and 7 or 6, #study { output = shard, shard = k .. "/3" })
        end
        assert.equal(20, #bc.merge_shards({ shards[3], shards[1], shards[2] }, merged))
        assert.equal(whole, h.read(merged))
        h.fails_with("7 of 20 cases are missing, the first being label = a, p = 0.25, replicate = 2; finish shard 2",
            bc.merge_shards, { shards[1], shards[3] })
        h.fails_with("is both in", bc.merge_shards, { shards[1], shards[2], shards[3], merged })
        local other = path()
        study { output = other, shard = "2/3", seed = 2 }
        h.fails_with("its seed is 2, not 1", bc.merge_shards, { shards[1], other, shards[3] })
    end)

    it("keeps a case's stream in a larger grid, and gives each case and seed its own", function()
        local small, large = study(), study { grid = { p = { 0.1, 0.5, 0.25 }, label = "a" }, replicates = 9 }
        assert.same(small[2], large[20])
        assert.are_not.equal(small[1].u, study { seed = 2 }[1].u)
        -- Draws of neighbouring cases are uniform and uncorrelated.
        local count = 4000
        local many, lagged = study { grid = {}, replicates = count,
            run = function() return { u = math.random() } end }, 0
        for k = 2, count do
            lagged = lagged + (many[k].u - 0.5) * (many[k - 1].u - 0.5) * 12 / count
        end
        h.near(0, lagged, 4.5 / math.sqrt(count))
        h.near(0.5, many:summary "u"[1].mean, 4.5 / math.sqrt(12 * count))
    end)

    it("resumes from a file cut off at any byte, and runs only what is missing", function()
        local output, log = path(), path()
        local function rows(case)
            local file <close> = assert(io.open(log, "a"))
            file:write "."
            return { x = { v = case.replicate, note = 'say "τ1",' }, y = { v = math.random() } }
        end
        local options = { grid = {}, within = { side = { "x", "y" } }, replicates = 2, run = rows, output = output }
        local full = written(options)
        for length = 0, #full do
            h.write(output, full:sub(1, length))
            h.write(log, "")
            assert.equal(full, written(options))
            local lines = select(2, full:sub(1, length):gsub("\n", ""))
            assert.equal(2 - math.max(0, lines - 1) // 2, #h.read(log))
        end
    end)

    it("refuses a file from other settings, a stranger's file and a damaged one, and leaves each alone", function()
        local output = path()
        study { output = output }
        for part, change in pairs { ["its seed is 1, not 2"] = { seed = 2 }, ["its replicates"] = { replicates = 6 },
            ["its grid"] = { grid = { p = 0.5 } }, ["its shard"] = { shard = "1/2" },
            ["its constants"] = { constants = { n = 1 } } } do
            change.output = output
            h.fails_with(part, study, change)
        end
        assert.equal(whole, h.read(output))
        for part, line in pairs { ["line 22: it does not have"] = "a,0.25\n",
            ["there already"] = whole:match "\n(.-\n)",
            ["not one of this study's"] = "a,0.3,1,0,0,1,\n" } do
            h.write(output, whole .. line)
            h.fails_with(part, study, { output = output })
            assert.equal(whole .. line, h.read(output))
        end
        h.write(output, (whole:gsub("%d,\n", ",\n", 1)))
        h.fails_with("line 2: its seed is not", study, { output = output })
        for _, header in ipairs { "label,1,p", "label,,p", "label,p,p" } do
            h.write(output, header .. "\n")
            h.fails_with("line 1: it is not a header of distinct names", bc.load_study, output)
        end
        local stranger = h.file "my,data\n1,2\n"
        h.fails_with("is not known as a study's results", study, { output = stranger })
        assert.equal("my,data\n1,2\n", h.read(stranger))
    end)

    it("refuses a second writer", function()
        local output = path()
        local first = study { output = output, on_progress = function()
            h.fails_with("another study is writing", study, { output = output })
        end }
        assert.equal(20, first.cases)
        assert.equal(whole, written { output = output })
    end)

    it("takes a new order of columns when it resumes", function()
        local output = path()
        study { output = output }
        study { output = output, columns = { "u" } }
        assert.equal("u", bc.load_study(output).columns[4])
    end)

    it("warns when its function has changed", function()
        local output = path()
        study { output = output }
        h.contains(h.capture(bc.study, { grid = { p = { 0.25, 0.5 }, label = { "a", "=b,c" } }, replicates = 5,
            output = output, run = function() return {} end }), "another version of the study's function")
    end)

    it("records each kind of failure, and goes on", function()
        local ways = { function() error "no luck" end, function() return 3 end, function() return { x = {} } end,
            function() return { seed = 1 } end, os.exit, function() os.execute "kill -9 $PPID" end,
            function() return { x = 1 } end }
        local said, results = h.capture(bc.study, { replicates = #ways, jobs = 2,
            run = function(case) return (case.replicate == 5 and os.exit or ways[case.replicate])() end })
        for k, part in ipairs { "no luck", "must return a row", "x is a table", "cannot be named 'seed'", "os.exit",
            "worker died twice (Killed)" } do
            h.contains(results[k].error, part)
        end
        assert.same({ 1, nil, 6 }, { results[7].x, results[7].error, #results.failures })
        h.contains(said, "6 cases failed; the first is replicate = 1")
    end)

    it("gives back each value with its type, and columns that only some cases have", function()
        local values = { 0.1 + 0.2, -3, math.maxinteger, 1e300, math.huge, true, false, "true", "12", "", "NA", "-1",
            '=cmd("a"),b', "é " }
        local output = path()
        study { grid = {}, replicates = #values + 1, output = output, run = function(case)
            return case.replicate > #values and { nan = 0 / 0 }
                or { ["c" .. case.replicate % 3] = values[case.replicate] }
        end }
        local results = bc.load_study(output)
        for k, value in ipairs(values) do
            assert.equal(value, results[k]["c" .. k % 3])
        end
        assert.same({ "replicate", "c0", "c1", "c2", "seed", "error" }, results.columns)
        assert.falsy(h.read(output):find '[,"]=cmd')
    end)

    it("can use a model that was fitted on several threads", function()
        local model = bc.fit(bc.target { mean = 0.3, corr = 0.1, dim = 16 }, { threads = 2 })
        local results = study { grid = {}, replicates = 2, run = function(case)
            return { mean = model:sample(1e5, { threads = 2, seed = case.seed }):mean(1) }
        end }
        assert.equal(model:sample(1e5, { seed = results[2].seed }):mean(1), results[2].mean)
    end)

    it("stops when asked, and says what is wrong with its options", function()
        h.fails_with("was stopped", study, { on_progress = function() return false end })
        h.fails_with("run must be a function", bc.study, {})
        h.fails_with("has the value 1 twice", study, { grid = { n = { 1, 1.0 } } })
        h.fails_with("grid.n has no values", study, { grid = { n = {} } })
        h.fails_with("no gaps and no names", study, { grid = { n = { 1, 2, nil, 4 } } })
        h.fails_with("no gaps and no names", study, { constants = { n = { 1, x = 2 } } })
        h.fails_with("plot.x cannot be 'q'", study, { plot = { x = "q" } })
        h.fails_with("K from 1 to N", study, { shard = "4/3" })
        h.fails_with("the limit is 10,000,000", study, { replicates = 1e7 })
        h.fails_with("two columns named replicate", study, { grid = { replicate = 1 } })
    end)

    it("opens a file of version 1", function()
        local results = bc.load_study(h.tests .. "/data/v1/study.csv")
        assert.same({ 4, 0, 8 }, { results.cases, results.missing, #results })
        assert.same({ size = 3, replicate = 1, method = "plain", total = 4, seed = results[1].seed }, results[1])
        local again = study { grid = { size = { 3, 5 } }, replicates = 2, seed = 7, run = function() return {} end }
        assert.equal(results[8].seed, again[4].seed)
    end)
end)

describe("a summary", function()
    local results = study { grid = { mean = { 1, 2 } }, replicates = 100, run = function(case)
        return { x = case.mean * case.replicate, odd = case.replicate % 2 == 1, some = case.replicate > 90 and 1
            or nil }
    end }

    it("has the figures of the numbers 1 to 100", function()
        local first, second = table.unpack(results:summary("x", { quantiles = { 0.05, 0.975 } }))
        local sd = math.sqrt(100 * 101 / 12)
        h.near({ 1, 100, 50.5, sd, sd / 10, 50.5, 5.95, 97.525, 101 }, { first.group_mean, first.count, first.mean,
            first.sd, first.mean_se, first.median, first.q5, first["q97.5"], second.median }, 1e-12)
        -- A median's standard error is 1 / (2 density √n), here 5. The estimate moves in steps of 0.51.
        h.near(5, first.median_se, 0.51)
    end)

    it("counts true as 1, counts what is missing, and pools", function()
        assert.equal(0.5, results:summary "odd"[1].mean)
        local pooled = results:summary("some", { by = {} })
        assert.same({ 1, 20, 180 }, { #pooled, pooled[1].count, pooled[1].missing })
        h.fails_with("did you mean 'odd'", results.summary, results, "ood")
    end)

    it("takes the first column of numbers, shows close groups apart, and plots any grid", function()
        local mixed = study { grid = { p = { 0.9991, 0.9992 }, size = { 5, 1, "all" } }, replicates = 1,
            plot = { x = "p", across = "size" }, run = function(case) return { name = "x", v = case.p } end }
        assert.truthy(tostring(mixed:summary()):find "^v\n.*\n0.9991 .*\n0.9992 ")
        assert.truthy(tostring(bc.plot(mixed, { x = "size" })):find "p = 0.9991 +p = 0.9992.*size: {5, 1, all}")
    end)

    it("saves as CSV, and plots as text and as an image with 20 bands", function()
        local folder = h.new_folder()
        results:summary "odd":save(folder .. "/s.csv")
        h.contains(h.read(folder .. "/s.csv"),
            "group_mean,count,missing,mean,mean_se,sd,median,median_se,q5,q95\n1,100,0,0.5,")
        local figure = bc.plot(results, { y = "x" })
        h.contains(tostring(figure), "x: median and quantile bands")
        figure:save(folder .. "/f.svg")
        assert.equal(20, select(2, h.read(folder .. "/f.svg"):gsub("<polygon fill", "")))
    end)
end)
