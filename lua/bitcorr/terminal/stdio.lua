--- Lua's own ways to the terminal, made to share it with the console.
local device = require "bitcorr.device"
local display = require "bitcorr.terminal.display"
local transcript = require "bitcorr.terminal.transcript"

local stdio = {}

local execute = os.execute

--- The function, with the terminal as a shell leaves it while it runs.
---@param session table
---@param action function
---@param is_answer? boolean its result was typed, and belongs in the transcript
---@return function
local function on_bare_terminal(session, action, is_answer)
    return function(...)
        local arguments, was_open = table.pack(...), display.is_open
        local results = session.take_over(function()
            session.show_panels(false)
            device.capture "off"
            session.collect()
            local results = table.pack(action(table.unpack(arguments, 1, arguments.n)))
            transcript.add(is_answer and tostring(results[1] or ""):gsub("\n$", "") .. "\n" or "")
            return results
        end, function()
            device.capture "echo"
            session.show_panels(was_open)
        end)
        return table.unpack(results, 1, results.n)
    end
end

---@param session table
local function wrap_reading(session)
    local methods = getmetatable(io.stdin).__index
    local read, lines, file_lines = methods.read, methods.lines, io.lines
    local read_typed = on_bare_terminal(session, read, true)
    methods.read = function(file, ...)
        return (file == io.stdin and read_typed or read)(file, ...)
    end
    methods.lines = function(file, ...)
        return file == io.stdin and on_bare_terminal(session, lines(file, ...), true) or lines(file, ...)
    end
    rawset(io, "read", function(...) return io.input():read(...) end)
    rawset(io, "lines", function(path, ...)
        if path == nil then
            return io.input():lines(...)
        end
        return file_lines(path, ...)
    end)
    rawset(debug, "debug", on_bare_terminal(session, debug.debug))
end

--- Under the panels a child's output goes to the console, and it gets no input. At the plain prompt
--- it has the terminal itself, so that an editor or a pager works.
---@param session table
local function wrap_execute(session)
    local execute_bare = on_bare_terminal(session, execute)
    rawset(os, "execute", function(command)
        if display.is_open then
            return execute(command and "exec </dev/null; " .. command)
        end
        return execute_bare(command)
    end)
end

---@param session table
function stdio.install(session)
    local exit = os.exit
    wrap_reading(session)
    wrap_execute(session)
    rawset(os, "exit", function(...)
        device.shielded(session.finish)
        exit(...)
    end)
end

--- For a worker process, which has no console.
function stdio.uninstall()
    rawset(os, "execute", execute)
end

return stdio
