local Terminal = require "support.terminal"
local h = require "support.helpers"

for mode, arguments in pairs { ["at the plain prompt"] = "--plain", ["under the panels"] = "" } do
    local function start(folder)
        return Terminal.open(arguments, { folder = folder, width = 100, height = 50 })
    end

    describe("the console " .. mode, function()
        it("echoes expressions, takes several lines, and survives errors", function()
            local terminal <close> = start()
            terminal:enter "t = target{mean = {0.2, 0.5},"
            terminal:enter "corr = 0.3}"
            terminal:enter "fit(t, {famly = 'x'})"
            terminal:expect "error: fit has no option 'famly'; did you mean 'family'%?\nbitcorr>"
            terminal:enter "fit(t)"
            terminal:expect "logistic model of 2 variables: target met"
            terminal:enter "_.names"
            terminal:expect "\n{'x1', 'x2'}\nbitcorr>"
            terminal:enter "local x = 1"
            terminal:expect "a local lasts for one entry.*\nbitcorr>" -- until the prompt, the terminal keeps Ctrl-D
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

        it("stops a flood of output", function()
            local terminal <close> = start()
            terminal:enter "for i = 1, 1e15 do print(i) end"
            terminal:expect "\n%d%d%d%d%d+\n"
            terminal:keys "C-c"
            terminal:expect "interrupted\nbitcorr>"
        end)

        it("drops an unfinished entry on Ctrl-C", function()
            local terminal <close> = start()
            terminal:enter "for i = 1, 3 do"
            terminal:expect "%.%.%."
            terminal:keys "C-c"
            terminal:expect "%^C\nbitcorr>"
            terminal:enter "6 * 7"
            terminal:expect "\n42\n"
        end)

        it("remembers whole entries from one run to the next, and searches them", function()
            local first <close> = start()
            first:enter "print(1000 +"
            first:enter "234)"
            first:enter "5 * 5"
            first:expect "\n25\nbitcorr>"
            local second <close> = start(first.folder)
            second:keys "Up Up Enter"
            second:expect "\n1234\nbitcorr>"
            second:keys "C-r 5"
            second:expect "reverse%-i%-search%)`5': 5 %* 5"
            second:keys "Enter"
            second:expect "\n25\n"
        end)

        it("recalls an entry of several lines from a history that has grown too long", function()
            local folder = h.new_folder()
            h.shell("mkdir bitcorr", folder)
            h.write(folder .. "/bitcorr/history", ("#1\nx = 1\n"):rep(4100) .. "#2\nprint(40 +\n2)\n")
            local terminal <close> = start(folder)
            terminal:keys "Up Enter"
            terminal:expect "\n42\n"
        end)

        it("goes back into the earlier lines of an entry", function()
            local terminal <close> = start()
            terminal:enter "print(100 +"
            terminal:type "11)"
            terminal:keys "Up BSpace - Enter"
            terminal:expect "\n89\n"
        end)

        it("holds a paste until Enter, and shows its last value", function()
            local terminal <close> = start()
            terminal:paste "local a = 20\nfor i = 1, 2 do\n\ta = a + 11\nend\na"
            terminal:expect { "a = a %+ 11\n.*end\n.*a\n", without = "\n42\n" }
            terminal:keys "Enter"
            terminal:expect "\n42\nbitcorr>"
            terminal:paste "1 + 1\n2 + 2\n"
            terminal:keys "Enter"
            terminal:expect "\n2\n4\nbitcorr>"
        end)

        it("deletes, and counts wide characters as two columns", function()
            local terminal <close> = start()
            terminal:type "#'日本x語'"
            terminal:keys "Left Left Left DC"
            terminal:expect "bitcorr> #'日本語'\n"
            terminal:settle(function()
                assert.equal(tostring(#"bitcorr> #'" + 4), terminal:ask "#{cursor_x}")
            end)
            terminal:keys "Enter"
            terminal:expect "\n9\n"
        end)

        it("completes names, keys, families, methods and files", function()
            local terminal <close> = start()
            h.write(terminal.folder .. "/pairs.csv", "1,0.2\n0.2,1\n")
            terminal:type "m = fit(targ\t{mea\t0.4, cor\t'pai\t}, {fam\t'gau\t})\r"
            terminal:expect "m = fit%(target{mean = 0.4, corr = 'pairs.csv'}, {family = 'gaussian'}%)"
            terminal:type "m:sa\t"
            terminal:expect "\nsample  save\nbitcorr> m:sa\n"
            terminal:type "m\t(3).row\t\r"
            terminal:expect "m:sample%(3%).row\n"
        end)

        it("shows what children print, and reads answers", function()
            local terminal <close> = start()
            terminal:enter "os.execute 'echo child'; io.write 'how many? '; print(2 * io.stdin:read 'n')"
            terminal:expect "\nhow many%?"
            terminal:enter "21"
            terminal:expect "\nhow many%? 21\n42\n"
            terminal:expect "\nchild\n"
        end)

        it("takes é as text outside a UTF-8 locale", function()
            local terminal <close> = Terminal.open(arguments, { env = "LC_ALL=C" })
            terminal:enter "40 + #'é'"
            terminal:expect "\n42\n"
        end)

        it("gives help with an example", function()
            local terminal <close> = start()
            terminal:enter "help(fit)"
            terminal:expect 'm = bc.fit%(t, {family = "logistic"}%)'
        end)

        it("saves what was typed as a script that gives the same again", function()
            local terminal <close> = start()
            terminal:type "y = 1; return\rz = 2 -- then save_script\rassert(y + z == 3) x = 0\r"
            terminal:type "local x = 5\rx = 6 -- six\rx * 7 -- answer\rnosuch()\r_ + 1\r"
            terminal:type "save_script 'again.lua'\r'saved'\r"
            terminal:expect "\nsaved\n"
            local result = h.shell("bitcorr again.lua", terminal.folder)
            assert.same({ 0, "42\n43\n" }, { result.status, result.out })
        end)

        it("uses no processor time while idle", function()
            local terminal <close> = start()
            terminal:enter "fit(target{mean = 0.3, dim = 16, corr = 0.2}).family"
            terminal:expect "\nlogistic\nbitcorr>"
            local count = ("sleep 0.5; cat /proc/%s/task/*/status | grep ctxt"):format(terminal:pid())
            assert.equal(h.shell(count).out, h.shell(count).out)
        end)
    end)

    describe("the terminal, after a session " .. mode, function()
        local function assert_restored(terminal)
            terminal:expect "%$\n*$"
            assert.equal("0 0 1", terminal:ask "#{alternate_on} #{mouse_any_flag} #{cursor_flag}")
            local settings = h.shell("stty -a -F " .. terminal:ask "#{pane_tty}").out
            for _, flag in ipairs { "icanon", "echo", "icrnl", "onlcr" } do
                assert.truthy(settings:find("%s" .. flag .. "%s"), flag)
            end
        end

        for ending, act in pairs {
            ["Ctrl-D"] = function(terminal) terminal:keys "C-d" end,
            ["os.exit"] = function(terminal) terminal:enter "os.exit(3)" end,
            ["a crash"] = function(terminal) h.shell("kill -SEGV " .. terminal:pid()) end,
            ["a request to terminate"] = function(terminal) h.shell("kill " .. terminal:pid()) end,
        } do
            it("is restored after " .. ending, function()
                local terminal <close> = Terminal.open(arguments, { shell = true })
                act(terminal)
                assert_restored(terminal)
            end)
        end

        it("is restored by Ctrl-Z, and taken back by fg", function()
            local terminal <close> = Terminal.open(arguments, { shell = true })
            terminal:type "6 *"
            terminal:expect "> 6 %*"
            terminal:keys "C-z"
            assert_restored(terminal)
            terminal:enter "clear; fg"
            terminal:expect "bitcorr> 6 %*"
            terminal:enter " 7"
            terminal:expect "\n42\n"
        end)
    end)
end
