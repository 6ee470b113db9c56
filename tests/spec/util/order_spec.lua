local h = require "support.helpers"

local root = h.quote(h.tests .. "/..")

describe("the check of the Lua folders' order", function()
    local function check_after(change)
        return h.shell(("cp -r %s/lua/bitcorr %s/docs/architecture.md . && chmod -R u+w . && %s && "
            .. "%s/scripts/lib/lua-order bitcorr architecture.md"):format(root, root, change, root), h.new_folder())
    end

    it("passes the project", function()
        assert.equal(0, check_after("true").status)
    end)

    for complaint, change in pairs {
        ["read may require only"] = [[echo 'f = function() require("bitcorr.solve.fit") end' >>bitcorr/read/long.lua]],
        ["draw may require only"] = [[echo 'local bc = require "bitcorr"' >>bitcorr/draw/axis.lua]],
        ["extra has no place"] = "mkdir bitcorr/extra",
        ["lie loose"] = "touch bitcorr/fourth.lua",
        ["must list the folders"] = "sed -i '/^| `write`/d' architecture.md",
    } do
        it("finds: " .. complaint, function()
            local result = check_after(change)
            assert.equal(1, result.status)
            assert.matches(complaint, result.err, 1, true)
        end)
    end
end)
