local bc = require "bitcorr"
local h = require "support.helpers"
local text = require "bitcorr.util.text"

local CODES = { "\27", "\7", "\127", "\u{9B}", "\u{202E}", "\u{2066}" }
local NAME = "a" .. table.concat(CODES) .. "z"

describe("control codes", function()
    local files = {
        data = NAME .. ",b,note" .. NAME .. "\n1,0,x" .. NAME .. "\n0,1,y\n1,1,z\n",
        value = "a,b\n1,0\n0,1\n1," .. NAME .. "\n",
        matrix = "," .. NAME .. ",b\n" .. NAME .. ",1,3\nb,3,1\n",
        design = "cluster,mean," .. NAME .. "\n" .. NAME .. ",0.1,x\n" .. NAME .. ",0.9," .. NAME .. "\n",
    }
    for _, command in ipairs {
        "sample --data data -n 2", "sample --data data -n 2 --format long", "convert --data data --to kappa --json",
        "compare --data data --families logistic", "fit --data data", "extend --data data --mean 0.5 --corr 0",
        "check --data value", "check --data data --columns \"$N\"x", "check --mean 0.5 --corr matrix",
        "check --mean 0.5 --corr -0.9 --names \"$N,b,c\"", "sample --design design --corr 0",
        "sample --design design --corr 0.9", "sample --design design --corr 0.9 --approximate --json -o out",
        "check --data \"$N\"", "check --\"$N\"", "\"$N\"", "demo \"$N\"", "fit --mean 0.5 --family \"$N\"",
        "-e 'x = data \"data\" print(x, x:mean(), x:corr(), plot(fit(target{data = x})))'",
    } do
        it("never reach the terminal from " .. command, function()
            local folder = h.new_folder()
            for name, content in pairs(files) do
                h.write(folder .. "/" .. name, content)
            end
            local result = h.shell(("N=%s; bitcorr %s 2>&1"):format(h.quote(NAME), command), folder)
            h.contains(result.out, "a??????z")
            for _, code in ipairs(CODES) do
                assert.is_nil(result.out:find(code, 1, true), result.out)
            end
        end)
    end
end)

describe("labels", function()
    local composed, apart = "caf\u{E9}", "cafe\u{301}"

    it("match in either Unicode form", function()
        local t = bc.target { mean = h.file("b,0.4\n" .. apart .. ",0.2\n"),
            corr = h.file(composed .. ",b\n1,0\n0,1\n") }
        assert.same({ 0.2, 0.2 }, { t:mean(apart), t:mean()[apart] })
        local path = h.file(("id,item,y\n1,%s,1\n2,%s,0\n"):format(composed, apart))
        assert.equal(1, bc.data(path, { long = { 1, 2, 3 } }).dim)
    end)

    it("are measured and cut by their width, in any locale", function()
        assert.equal("中文  1\n" .. apart .. "  2", text.table { { "中文", "1" }, { apart, "2" } })
        assert.equal("中文…", text.shorten("中文中文", 6))
        local result = h.shell [[LC_ALL=C bitcorr -e 'print(target{mean = 0.5, corr = 0, names = {"中文", "b"}}:mean())']]
        assert.equal("中文  0.5\nb     0.5\n", result.out)
    end)
end)
