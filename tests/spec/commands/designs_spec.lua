local h = require "support.helpers"
local json = require "dkjson"

local DESIGN = [[printf 'Cluster;note;Mean\nA;"x;y";0,5\nA;=1+1;1\nB;;0\n' >design.csv;]]

describe("sample --design", function()
    it("writes the same rows with y, and no formula", function()
        local result = h.shell(DESIGN .. "bitcorr sample --design design.csv --corr 0.1 --seed 1")
        assert.matches("^Cluster,note,Mean,y\nA,\"x;y\",0.5,[01]\nA,'=1%+1,1,1\nB,,0,0\n$", result.out)
    end)

    it("writes y1 to yK, or long form", function()
        local command = DESIGN .. "bitcorr sample --design - --corr 0.1 -n 2 <design.csv"
        assert.matches("^Cluster,note,Mean,y1,y2\n.*\nB,,0,0,0\n$", h.shell(command).out)
        assert.matches("^Cluster,note,Mean,variable,value\n.*\nB,,0,y1,0\nB,,0,y2,0\n$",
            h.shell(command .. " --format long").out)
    end)

    it("exits 3 and writes nothing for an impossible cluster", function()
        local result = h.shell [[printf 'cluster,mean\n7,.5\n7,.3\n' |
            bitcorr sample --design - --corr 0.9 -o y.csv --json]]
        assert.same({ 3, false }, { result.status, json.decode(result.out).met })
        h.contains(result.err, "cluster '7'")
        assert.equal("", h.shell("ls -A", result.folder).out)
    end)
end)

describe("convert", function()
    it("gives each scale, and says which", function()
        for scale, expected in pairs { moments = 0.195826, ["odds-ratio"] = 2.446195, latent = 0.326049 } do
            local result = h.shell("bitcorr convert --mean 0.5,0.3 --corr 0.2 --json --to " .. scale)
            h.near(expected, json.decode(result.out).matrix[1][2], 1e-6)
            h.contains(result.err, scale:match "%a+")
        end
    end)

    it("writes files that give the same target", function()
        for _, scale in ipairs { "odds-ratio", "latent" } do
            local result = h.shell((("bitcorr convert --mean 0.5,0.3 --corr 0.2 --to S |"
                .. "bitcorr convert --mean 0.5,0.3 --S - --to corr --json"):gsub("S", scale)))
            h.near(0.2, json.decode(result.out).matrix[1][2], 1e-12)
        end
    end)
end)

describe("extend", function()
    it("adds a column to the file's own", function()
        local result = h.shell [[printf 'id,a\n7,yes\n8,no\n9,yes\n' |
            bitcorr extend --data - --mean 0.66666666667 --corr a=1 --name b]]
        assert.equal("id,a,b\n7,yes,1\n8,no,0\n9,yes,1\n", result.out)
    end)
end)

describe("long vectors", function()
    it("have the same rows on every vector path", function()
        for _, corr in ipairs { "0.2", "-0.002", "ar1:0.5" } do
            local command = "bitcorr sample --mean 0.3 --dim 300 -n 700 --seed 1 --corr " .. corr
            local usual = h.shell(command)
            assert.equal(0, usual.status)
            assert(usual.out == h.shell("BITCORR_KERNEL=portable " .. command .. " --threads 1").out)
        end
    end)
end)
