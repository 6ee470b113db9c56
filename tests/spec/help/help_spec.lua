local bc = require "bitcorr"
local h = require "support.helpers"

describe("help", function()
    local manual = require "bitcorr.help.manual"

    it("has a section with an example for every function and method", function()
        local methods = require("bitcorr.api").methods
        local all = require("bitcorr.util.checks").merge({ kernel = bc.kernel }, require("bitcorr.api").functions,
            methods.model, methods.target, methods.sample)
        for name in pairs(all) do
            local section = assert(manual.find(name), name)
            assert.truthy(section.body:find "```lua" and section.body:find(name), name)
        end
    end)

    it("takes functions, methods, objects and topics, and suggests", function()
        local result = h.shell [[bitcorr -e 'm = fit(target{mean = 0.5}) help(compare) help(m.sample) help(m)
            help "lessons" help() help "compar"']]
        assert.truthy(result.out:find "^Compare\n.*\nModels\n.*\nModels\n.*\nLessons\n.*\nHelp\n", result.out)
        h.contains(result.err, "did you mean 'compare'")
    end)
end)
