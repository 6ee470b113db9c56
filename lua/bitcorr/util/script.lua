--- Running users' Lua: scripts, chunks and entries at the prompt.
local core = require "bitcorr.core"

local script = { load_chunk = load }

--- The file and line of the innermost call that is the user's own.
---@return string?
local function user_position()
    for level = 2, 200 do
        local frame = debug.getinfo(level, "Sl")
        if not frame then
            return nil
        elseif frame.currentline > 0 and not frame.source:find "^=%[bitcorr" then
            return ("%s:%d:"):format(frame.short_src, frame.currentline)
        end
    end
end

---@param failure any
---@return string
local function with_position(failure)
    local message, position = tostring(failure), user_position()
    if position and not message:find "^[^\n]-:%d+: " then
        message = position .. " " .. message
    end
    return (message:gsub("[^\n\t]+", core.clean))
end

--- Calls `chunk`. On failure, the message starts with the user's own line.
---@param chunk function
---@param ... any
---@return boolean succeeded
---@return any ...
function script.call(chunk, ...)
    return xpcall(chunk, with_position, ...)
end

return script
