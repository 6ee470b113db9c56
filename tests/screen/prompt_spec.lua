local Terminal = require "support.terminal"

local function start(folder)
    local terminal = Terminal.start("--plain", folder)
    terminal:expect "bitcorr>"
    return terminal
end

describe("the prompt", function()
    it("echoes expressions, takes several lines, and survives errors", function()
        local terminal <close> = start()
        terminal:enter "t = target{mean = {0.2, 0.5},"
        terminal:enter "corr = 0.3}"
        terminal:enter "fit(t, {famly = 'x'})"
        terminal:expect "error: fit has no option 'famly'; did you mean 'family'%?"
        terminal:enter "fit(t)"
        terminal:expect "logistic model of 2 variables: target met"
        terminal:enter "_.names"
        terminal:expect "\n{'x1', 'x2'}\nbitcorr>"
        terminal:enter "local x = 1"
        terminal:expect "a local lasts for one entry"
        terminal:keys "C-d"
        terminal:expect "status 0"
    end)

    for work, entry in pairs {
        ["a fit"] = "while true do fit(target{mean = 0.3, dim = 900, corr = 0.2}) end",
        ["a loop around pcall"] = "while true do pcall(function() while true do end end) end",
        ["a coroutine"] = "coroutine.wrap(function() while true do end end)()",
    } do
        it("stops " .. work .. " on Ctrl-C, and keeps the variables", function()
            local terminal <close> = start()
            terminal:enter("kept = 42; print(kept + 1); " .. entry)
            terminal:expect "\n43\n"
            os.execute "sleep 0.2"
            terminal:keys "C-c"
            terminal:expect "interrupted\nbitcorr>"
            terminal:enter "kept"
            terminal:expect "\n42\n"
        end)
    end

    it("drops an unfinished entry on Ctrl-C", function()
        local terminal <close> = start()
        terminal:enter "for i = 1, 3 do"
        terminal:expect "%.%.%."
        terminal:keys "C-c"
        terminal:expect "%^C\nbitcorr>"
        terminal:enter "6 * 7"
        terminal:expect "\n42\n"
    end)

    it("remembers whole entries from one run to the next", function()
        local first <close> = start()
        first:enter "print(1000 +"
        first:enter "234)"
        first:expect "\n1234\nbitcorr>"
        local second <close> = start(first.folder)
        second:keys "Up Enter"
        second:expect "\n1234\n"
    end)
end)
