-- The share of a fit's time that goes to the panels. It needs a terminal, and writes to a file.
local bc = require "bitcorr"
local core = require "bitcorr.core"
local session = require "bitcorr.workbench.session"
local state = require "bitcorr.workbench.state"
local timing = require "timing"

local spent = { drawing = 0, listening = 0 }

---@param module table
---@param name string
---@param account string
local function charge(module, name, account)
    local action = module[name]
    module[name] = function(...)
        local start = core.seconds()
        action(...)
        spent[account] = spent[account] + core.seconds() - start
    end
end

charge(session, "draw", "drawing")
charge(state, "hear", "listening")
assert(session.start(), "this benchmark needs a terminal")
bc.layout "all"

local lines = { { "variables", "fits", "seconds", "drawing", "taking in events" } }
for _, dim in ipairs { 16, 100, 400 } do
    local wanted, start, fits = bc.target { mean = 0.3, dim = dim, corr = "ar1:0.4" }, core.seconds(), 0
    spent.drawing, spent.listening = 0, 0
    repeat
        bc.fit(wanted, { family = "logistic" })
        fits = fits + 1
    until core.seconds() - start > 3
    local seconds = core.seconds() - start
    lines[#lines + 1] = { tostring(dim), tostring(fits), ("%.1f"):format(seconds),
        ("%.1f%%"):format(100 * spent.drawing / seconds), ("%.1f%%"):format(100 * spent.listening / seconds) }
end
core.write_text(arg[1], timing.table(lines) .. "\n")
