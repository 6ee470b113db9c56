local bc = require "bitcorr"
local h = require "support.helpers"
local json = require "dkjson"
local proofs = require "support.proofs"
local rare_target = require "support.rare"

local function proved(target, options)
    local found = target:check { witness = true, effort = options and options.effort }
    proofs.verify(target, found)
    return found
end

local function from_pairs(mean, dim, corr_of)
    local rows = {}
    for i = 1, dim do
        rows[i] = {}
        for j = 1, i do
            rows[i][j] = i == j and 1 or corr_of(i, j)
        end
    end
    return bc.target { mean = mean, corr = rows }
end

local function assert_brackets(reach, found)
    assert.is_true(found.reach_bounds[1] <= reach + 1e-9 and reach <= found.reach_bounds[2] + 1e-9)
end

describe("the tests' verifier", function()
    it("rejects a false certificate and a false witness", function()
        local target = bc.target { mean = 0.5, dim = 5, corr = -0.22 }
        local found = target:check()
        h.fails_with("mean is not negative", proofs.verify, target:scaled(0.9), found)
        found.certificate.constant = found.certificate.constant - 1
        h.fails_with("negative on some pattern", proofs.verify, target, found)
        h.fails_with("misses by", proofs.verify, target:scaled(0.9), target:scaled(0.8999):check { witness = true })
    end)
end)

describe("rare means beside common ones", function()
    it("get a verdict with its proof, and the reach of each family", function()
        local three = bc.target { mean = { 0.1, 0.1, 1e-6 }, corr = { { 1 }, { 0.57, 1 }, { 0.00082, 0.00055, 1 } } }
        assert.equal("feasible", proved(three).verdict)
        local five = bc.target { mean = { 1e-6, 0.1, 0.01, 1e-6, 0.1 }, corr = { { 1 }, { 0.0018, 1 },
            { 0.00095, 0.085, 1 }, { 0.55, 0.00079, 0.0043, 1 }, { 0.0002, 0.47, 0.055, 0.0017, 1 } } }
        local found = proved(five)
        assert.are_not.equal("unknown", found.verdict)
        h.near(found.reach, five:family_reach { "ising" }[1], 1e-3)
    end)

    it("get the exact reach on seeded targets, proved on both sides", function()
        for seed = 1001, 1250 do
            local target = rare_target(seed)
            local found = proved(target)
            assert.equal(found.reach >= 1 and "feasible" or "infeasible", found.verdict)
            if seed % 10 == 1 then
                assert.equal("feasible", proved(target:scaled(0.999 * found.reach)).verdict)
            end
        end
    end)
end)

describe("a verdict above 20 variables", function()
    it("is proved on random targets #large", function()
        for seed, difficulty in ipairs { 0.3, 0.7 } do
            local found = proved(bc.random { dim = 25, difficulty = difficulty, seed = seed, sweeps = 3 })
            assert.are_not.equal("unknown", found.verdict)
            assert.is_nil(found.reach)
        end
    end)

    -- The sum of an odd number of coins has a variance of at least 1/4, so their least correlation is -1/d.
    it("brackets a known reach closely, from either side #large", function()
        for _, reach in ipairs { 0.9, 1.05 } do
            local found = proved(bc.target { mean = 0.5, dim = 33, corr = -1 / 33 / reach })
            assert.equal(reach > 1 and "feasible" or "infeasible", found.verdict)
            assert_brackets(reach, found)
            h.near(reach, found.reach_bounds[2], 1e-9)
            assert.is_true(found.reach_bounds[1] > reach - 0.06)
        end
    end)

    it("finds seven impossible coins that a chain hides among thirty", function()
        local found = proved(from_pairs(0.5, 30, function(i, j)
            return i % 4 == 0 and j % 4 == 0 and -0.15 or i - j == 1 and 0.05 or 0
        end))
        assert.same({ 4, 8, 12, 16, 20, 24, 28 }, found.certificate.variables)
        h.near(1 / 7 / 0.15, found.reach_bounds[2], 1e-3)
    end)

    it("is unknown on too small a budget, says how near the edge it is, and stops nothing #large", function()
        local target = bc.target { mean = 0.5, dim = 41, corr = -1 / 41 / 1.0001 }
        local found = proved(target, { effort = 0.01 })
        assert.equal("unknown", found.verdict)
        assert_brackets(1.0001, found)
        h.contains(found.reason, "--effort 0.04")
        h.contains(tostring(found), "reach: from 0.9")
        assert.is_nil(bc.path(target, { families = { "product" }, steps = 1 }).reach)
    end)

    it("has bounds without a matrix", function()
        h.near({ 1, 2 }, bc.target { mean = 0.2, dim = 10000, corr = "ar1:0.5" }:check().reach_bounds, 1e-12)
        h.near({ 10, 10 }, bc.target { mean = 0.2, dim = 10000, corr = 0.1 }:check().reach_bounds, 1e-12)
        h.near(0.5, bc.target { mean = 0.2, dim = 10000, corr = "ar1:-0.5" }:check().reach_bounds[2], 1e-12)
    end)
end)

describe("a witness", function()
    it("is found on the edge, for data, and for uncorrelated groups on the edge", function()
        proved(bc.target { mean = 1 / 3, dim = 3, corr = -0.5 })
        proved(bc.target { mean = 0.3, dim = 4, corr = 0 })
        proved(bc.target { data = { { 0, 1, 1 }, { 0, 1, 0 }, { 0, 1, 1 }, { 1, 0, 1 }, { 0, 0, 0 } } })
        local found = proved(from_pairs(0.5, 120, function(i, j)
            return i <= 10 and (i - j) % 2 == 0 and -0.2 or 0
        end), { effort = 0.01 })
        assert.same({ "feasible", 1 }, { found.verdict, found.reach })
    end)

    it("is saved by the command, and can be sampled", function()
        local folder = h.new_folder()
        local run = h.shell("bitcorr check --mean 0.5 --dim 5 --corr -0.2 --json --witness w.json", folder)
        assert.same({ 0, { 1, 1 } }, { run.status, json.decode(run.out).reach_bounds })
        assert.is_true(proofs.file_error(folder .. "/w.json", bc.target { mean = 0.5, dim = 5, corr = -0.2 }) < 1e-6)
        assert.equal(0, h.shell("bitcorr sample --model w.json -n 3", folder).status)
        assert.equal(0, h.shell("bitcorr check --mean 0.2 --dim 9000 --corr 0.1 --witness w.json", folder).status)
        assert.equal(0.1, bc.load(folder .. "/w.json").rho)
    end)

    it("is not written for an impossible target", function()
        local run = h.shell("bitcorr check --mean 0.5 --dim 3 --corr -0.4 --witness w.json; echo $?; ls")
        h.contains(run.err, "no witness was written, since the verdict is infeasible")
        assert.is_nil(run.out:find "w.json")
        h.contains(run.out, "\n3\n")
    end)
end)

describe("the check command", function()
    it("gives null for a reach without end", function()
        local run = h.shell "bitcorr check --mean 0.5 --dim 3 --corr 0 --json"
        assert.same({ 1, "null" }, json.decode(run.out, 1, "null").reach_bounds)
    end)

    it("gives the bounds that it has on Ctrl-C", function()
        local run = h.shell("timeout --preserve-status -s INT 1.5 bitcorr check --mean 0.5 --dim 91 --corr -0.010988"
            .. " --effort 100 --json")
        local found = json.decode(run.out)
        assert.same({ 130, "unknown" }, { run.status, found.verdict })
        assert_brackets(1 / 91 / 0.010988, found)
    end)
end)

describe("a rounded bound", function()
    local BOUND = math.sqrt(3 / 7)

    it("is met on the bound, with a note, by any family that can", function()
        local target = bc.target { mean = { 0.5, 0.3 }, corr = 0.654654 }
        for _, family in ipairs { "auto", "gaussian", "ising", "classes" } do
            local said, model = h.capture(bc.fit, target, { family = family })
            h.contains(said, "met on the bound")
            assert.is_true(model.report.met)
            local error = model.report.max_corr_error
            assert.is_true(0.9 * (0.654654 - BOUND) <= error and error <= 1e-6)
        end
        h.fails_with("impossible", bc.fit, target, { family = "product" })
        assert.equal("infeasible", target:check().verdict)
        h.contains(target:check().reason, "to 0.6546536707, not 0.654654. Rounding may be why")
    end)

    it("needs a tolerance as large as its excess", function()
        local command = "bitcorr sample -n 2000 --seed 1 --mean 0.5,0.3 --corr 0.655"
        local refused, met = h.shell(command), h.shell(command .. " --tolerance 0.001")
        assert.same({ 3, 0 }, { refused.status, met.status })
        h.contains(refused.err, "if its tolerance is 0.001")
        h.contains(met.err, "past its bound by 0.00035")
        assert.is_nil(met.out:find "\n0,1\n")
        assert.equal(3, h.shell(command .. " --tolerance 0.0003").status)
    end)

    it("is met in a long chain, a design and a new column", function()
        local said, model = h.capture(bc.fit, bc.target { mean = 0.1, dim = 9000, corr = "ar1:-0.111112" })
        h.contains(said, "met on the bound")
        h.near(-1 / 9, model.rho, 1e-12)
        local design = h.file "cluster,mean\n1,0.5\n1,0.3\n"
        local run = h.shell("bitcorr sample --design " .. design .. " --corr 0.654654")
        assert.equal(0, run.status)
        h.contains(run.err, "met on the bound")
        local rows = bc.data { { 1 }, { 0 } }
        h.contains(h.capture(rows.extend, rows, { mean = 0.3, corr = 0.654654 }), "met on the bound")
    end)
end)
