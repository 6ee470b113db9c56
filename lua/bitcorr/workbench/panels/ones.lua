--- The panel "Number of ones": its distribution under each family.
local tails = require "bitcorr.draw.tails"

---@type Panel
local panel = { title = "Number of ones", keys = {} }

function panel.need(state)
    return state.tails and { least = math.max(10, #state.tails + 3), most = 22, rank = 1, width = 70 }
end

function panel.draw(area, state)
    if state.tails then
        tails.draw(area, state.tails)
    else
        area:paragraph(1, "tails(t) fits every family, and draws here how often each gives a row many ones.",
            "faint")
    end
end

return panel
