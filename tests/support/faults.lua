-- Telling a fault of ours from a proper refusal.
local faults = {}

local SIGNS = { "^%[bitcorr[%w._]*%]:%d+:", "attempt to %a+ [%a ]-a %a+ value", "attempt to compare",
    "bad argument #", "has no integer representation", "stack overflow" }

-- Whether Lua itself raised the error, where we should have explained it.
function faults.is_ours(message)
    for _, sign in ipairs(SIGNS) do
        if tostring(message):find(sign) then
            return true
        end
    end
    return false
end

return faults
