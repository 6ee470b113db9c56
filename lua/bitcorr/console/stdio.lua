--- Lua's own ways to the terminal, made to share it with the console.
local device = require "bitcorr.device"
local display = require "bitcorr.workbench.display"

local stdio = {}

local LINE_FORMATS = { l = tostring, n = tonumber, L = function(line) return line .. "\n" end }

---@param session table
local function wrap_read(session)
    local read = io.read
    rawset(io, "read", function(...)
        local convert = LINE_FORMATS[tostring(... or "l"):match "^%*?(.?)"]
        if io.input() ~= io.stdin or not convert or select("#", ...) > 1 then
            return read(...)
        end
        local line = session.take_over(require("bitcorr.console.line").answer)
        return line and convert(line) or nil
    end)
end

--- At the plain prompt a child gets the terminal itself, so that an editor or a pager works.
---@param session table
local function wrap_execute(session)
    local execute = os.execute
    rawset(os, "execute", function(...)
        if not display.capable or display.is_open then
            return execute(...)
        end
        local arguments = table.pack(...)
        device.capture "off"
        return table.unpack(session.take_over(function()
            return table.pack(execute(table.unpack(arguments, 1, arguments.n)))
        end, function() device.capture "echo" end), 1, 3)
    end)
end

---@param session table
function stdio.install(session)
    local exit = os.exit
    wrap_read(session)
    wrap_execute(session)
    rawset(os, "exit", function(...)
        device.shielded(session.finish)
        exit(...)
    end)
end

return stdio
