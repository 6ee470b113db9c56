local Terminal = require "support.terminal"
local bc = require "bitcorr"
local h = require "support.helpers"

describe("the viewer", function()
    it("scrolls a large matrix under its headings, and finds names and the worst cell", function()
        local terminal <close> = Terminal.open ""
        terminal:enter("c = {} for i = 1, 1000 do c[i] = {} for j = 1, i do c[i][j] = 1 // (i - j + 1) end end "
            .. "c[777][123] = 0.4; m = fit(target{mean = 0.5, corr = c}, {family = 'product', approximate = true})")
        terminal:enter "view(m)"
        terminal:expect { "each cell is the worst of %d+ × %d+ pairs", "x777, x123: target 0.4, achieved 0" }
        terminal:keys "m Home"
        terminal:expect "row 1 of 1,000, column 123 of 1,000\n[^\n]* x123[^\n]*\nx1 "
        terminal:keys "NPage Down Right"
        terminal:expect "row 21 of 1,000, column 124 of 1,000\n[^\n]* x124[^\n]*\nx20 "
        terminal:enter "/x500, X9"
        terminal:expect "row 500 of 1,000, column 9 of"
        terminal:enter "/nosuch"
        terminal:expect "nothing here has%s'nosuch'"
        terminal:keys "w"
        terminal:expect "\nx777 [^\n]*%[ %-0.4000%]"
        terminal:enter "qview(m:residuals())"
        terminal:expect "achieved less target.*row 1 of 1,000"
        terminal:keys "w"
        terminal:expect "row 123 of 1,000, column 777 of"
    end)

    it("opens ten million rows, and goes to any of them", function()
        local terminal <close> = Terminal.open ""
        terminal:enter "x = model{family = 'product', means = {1, 0, 0.001, 0.001}}:sample(1e7, {seed = 1}); view(x)"
        terminal:expect "row 1 of 10,000,000.*x1 +x2 +x3 +x4\n1 +%[ 1%] +0 "
        terminal:keys "End"
        terminal:expect "x4\n.*\n10000000 %[ 1%]"
        terminal:enter "/5,000,001"
        terminal:expect "\n5000001 +%[ 1%]"
        terminal:keys "w"
        terminal:expect "%[ 1%] +0 +1 +1\n.*most ones, which is 3"
    end)

    it("finds a study's failed case, and a word in its results", function()
        local terminal <close> = Terminal.open("", { env = "LC_ALL=C NO_COLOR=1" })
        terminal:enter("view(study{grid = {how = {'slow', 'fast'}, n = {1, 2, 3}}, "
            .. "run = function(c) assert(c.n < 3 or c.how == 'slow', 'oops') return {y = c.n} end})")
        terminal:expect "row 1 of 6"
        terminal:enter "/fast"
        terminal:expect "%[fast%]"
        terminal:keys "w"
        terminal:expect { "row 6 of 6.*oops.*first case that failed", without = "[\x80-\xFF?]" }
        terminal:keys "F1"
        terminal:expect "Viewer.*go to the worst cell"
    end)

    it("opens from the residuals by a key", function()
        local terminal <close> = Terminal.open ""
        terminal:enter "m = fit(target{mean = 0.5, dim = 3, corr = 0.25}, {family = 'product', approximate = true})"
        terminal:keys "F2 F2 F2 v"
        terminal:expect "row 1 of 3.*\nx2 +%-0.2500 +%-0.2500\n"
    end)

    describe("asked for by a key during work", function()
        local MISS = "m = fit(target{mean = 0.5, dim = 3, corr = 0.25}, {family = 'product', approximate = true})"
        local RESIDUALS = "row 1 of 3.*\nx2 +%-0.2500 +%-0.2500\n"

        -- The page of keys shows that `v` has been read, while the entry still waits for its file.
        local function press_before_the_fit(terminal)
            terminal:enter("print(('begun'):upper()); repeat until io.open 'go'; " .. MISS)
            terminal:expect "BEGUN"
            terminal:keys "F2 F2 F2 v F1"
            terminal:expect "Anywhere"
        end

        for name, before in pairs { ["no fit"] = "", ["another fit"] = "fit(target{mean = 0.5, dim = 2, corr = 0})" } do
            it("shows that work's fit, after " .. name, function()
                local terminal <close> = Terminal.open ""
                terminal:enter(before)
                press_before_the_fit(terminal)
                h.shell("touch go", terminal.folder)
                terminal:expect(RESIDUALS)
            end)
        end

        it("is forgotten on Ctrl-C, as all that was typed ahead is", function()
            local terminal <close> = Terminal.open ""
            terminal:enter(MISS)
            press_before_the_fit(terminal)
            terminal:keys "C-c"
            terminal:expect "interrupted"
            terminal:enter "6 * 7"
            terminal:expect "\n42\n"
        end)

        it("opens at once in a script's pause, which then goes on", function()
            local terminal <close> = Terminal.open ""
            terminal:enter(MISS .. "; pause(('look'):upper()); print(6 * 7)")
            terminal:expect "LOOK"
            terminal:keys "F2 F2 F2 v"
            terminal:expect(RESIDUALS)
            terminal:keys "q"
            terminal:expect { "LOOK", without = "\n42\n" }
            terminal:keys "Space"
            terminal:expect "\n42\n"
        end)

        it("opens at once in a paused fit, which then goes on", function()
            local terminal <close> = Terminal.open ""
            terminal:enter "step(target{mean = 0.5, dim = 3, corr = 0.25}, {family = 'logistic'})"
            terminal:expect "F6 Newton step"
            terminal:keys "F2 F2 F2 v"
            terminal:expect "target correlation.*\nx2 +0.2500 +0.2500\n"
            terminal:keys "q F5"
            terminal:expect "logistic model of 3 variables: target met"
        end)
    end)

    it("says so when the residuals have no numbers yet", function()
        local terminal <close> = Terminal.open ""
        terminal:keys "F2 F2 F2 v"
        terminal:expect "no numbers to show yet"
    end)
end)

describe("the explorer", function()
    -- Three correlations of fair coins sum to at least -1.
    it("shows the moment that three coins become impossible, and hands the target over", function()
        local terminal <close> = Terminal.open ""
        terminal:keys "F9 Left Left Left"
        terminal:expect { "all pairs +←%-0.33→", "Possible +reach: 1.0101", "✓ ising", "✗ product" }
        terminal:keys "Left"
        terminal:expect { "Impossible +reach: 0.98039", "two of any three.*%-1.02", "✗ ising", without = "✓" }
        terminal:keys "q"
        terminal:enter "_:corr(1, 3) == -0.34"
        terminal:expect "\ntrue\n"
    end)

    -- sqrt(0.3 · 0.5 / (0.7 · 0.5)) = 0.655
    it("moves a mean or a pair, with the pair's bounds", function()
        local terminal <close> = Terminal.open ""
        terminal:enter "t = explore(target{mean = 0.5, dim = 3, corr = 0})"
        terminal:keys "Tab + Left Left Tab Right Right Right Right Right Right Right"
        terminal:expect { "x1, x2 +←0.7→ +%-0.655 +0.655 [^\n]*✗", "Impossible", "x2, x3 +0 +%-1.000 +1.000" }
        terminal:keys "Left q"
        terminal:enter "t:mean(1), t:corr(1, 2), t:corr(1, 3)"
        terminal:expect "\n0.3 +0.6 +0.0\n"
    end)

    it("takes keys while an answer is on its way, and leaves no process behind", function()
        local terminal <close> = Terminal.open ""
        terminal:enter "explore(target{mean = 0.3, dim = 1500, corr = 0.1})"
        terminal:keys "Down Right Right"
        terminal:expect { "mean x1 +←0.32→", "…" }
        terminal:keys "q"
        terminal:expect "means +from 0.3 to 0.32"
        assert.equal("", h.shell("pgrep -P " .. terminal:pid()).out)
    end)
end)

describe("the number of ones", function()
    -- Binomial(12, 0.1) exceeds 4 with chance 0.0043, 5 with 0.00054, and 6 with 0.00005.
    local PRODUCT = "product ✗ +4 +5 +6"

    it("has a panel, with every family's quantiles on a log scale", function()
        local terminal <close> = Terminal.open ""
        terminal:enter "tails(target{mean = 0.1, dim = 12, corr = 0.1})"
        terminal:expect { "^┌ Number of ones", "99%% +99.9%% +99.99%%", "0.0001┤", "logistic", "ising", PRODUCT }
    end)

    it("is a figure, which has the data too", function()
        local path = h.new_folder() .. "/tails.svg"
        bc.tails(bc.target { mean = 0.1, dim = 12, corr = 0.1 }):save(path)
        h.contains(h.read(path), "product (missed): 4, 5, 6")
        assert.truthy(tostring(bc.tails(bc.target { data = { { 1, 0 }, { 0, 1 },
            { 0, 0 } } })):find "the data +1 +1 +1")
    end)
end)

describe("under --plain", function()
    it("the viewer, the explorer, the tails and the lessons are printed", function()
        local terminal <close> = Terminal.open("--plain", { height = 100 })
        terminal:enter "t = target{mean = 0.5, dim = 3, corr = -0.4}"
        terminal:enter "view(t); explore(t); show(tails(t)); demo 'two-coins'; print(6 * 7)"
        terminal:expect "x2 +%-0.4000.*worst: x2, x1.*Impossible.*99.99%%.*Two coins.*\n42\nbitcorr>"
    end)
end)
