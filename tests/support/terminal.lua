-- Drives the real program in tmux.
local h = require "support.helpers"

-- Seconds to wait for a screen. Fewer make a failing test quicker to work on.
local PATIENCE = tonumber(os.getenv "BITCORR_TEST_PATIENCE" or 30)

local Terminal = {}
Terminal.__index = Terminal

-- Options: folder, width, height, and env, which goes before the command. With shell, the command is typed
-- into an interactive shell.
function Terminal.start(arguments, options)
    options = options or {}
    local self = setmetatable({ folder = options.folder or h.new_folder(), socket = h.new_folder() }, Terminal)
    local command = ("env XDG_STATE_HOME=$PWD TERM=tmux-256color %s %s %s"):format(options.env or "",
        h.quote(h.program), arguments)
    self:tmux(("-f /dev/null set -g status off \\; new-session -d -x %d -y %d %s"):format(options.width or 80,
        options.height or 24, h.quote(options.shell and "PS1='$ ' exec sh -i"
        or command .. "; echo status $?; sleep 60")))
    if options.shell then
        self:enter(command)
    end
    return self
end

-- Started, and at its prompt.
function Terminal.open(arguments, options)
    local self = Terminal.start(arguments, options)
    self:expect "bitcorr>"
    return self
end

function Terminal:tmux(arguments)
    local result = h.shell(("tmux -u -S %s/tmux %s"):format(h.quote(self.socket), arguments), self.folder)
    assert(result.status == 0, result.err)
    return result.out
end

function Terminal:keys(keys)
    self:tmux("send-keys " .. keys)
end

function Terminal:type(text)
    self:tmux("send-keys -l -- " .. h.quote(text))
end

function Terminal:enter(line)
    self:type(line .. "\r")
end

function Terminal:paste(text)
    self:tmux(("load-buffer %s \\; paste-buffer -p"):format(h.quote(h.file(text))))
end

function Terminal:resize(width, height)
    self:tmux(("resize-window -x %d -y %d"):format(width, height))
end

-- Button 0 is the left one; 64 and 65 are the wheel.
function Terminal:mouse(button, x, y)
    self:type(("\27[<%d;%d;%dM\27[<%d;%d;%dm"):format(button, x, y, button, x, y))
end

-- Expands one of tmux's formats.
function Terminal:ask(format)
    return (self:tmux("display-message -p " .. h.quote(format)):gsub("\n$", ""))
end

function Terminal:pid()
    return h.shell(("pgrep -x bitcorr -t %s"):format(self:ask "#{pane_tty}":sub(6))).out:match "%d+"
end

-- Waits for a screen on which `check` raises no error. tmux can be read while a frame is half drawn, so
-- whatever must hold of one screen belongs in one check.
function Terminal:settle(check)
    local screen, passed, problem
    for _ = 1, PATIENCE * 20 do
        screen = self:tmux "capture-pane -p"
        passed, problem = pcall(check, screen)
        if passed then
            return
        end
        os.execute "sleep 0.05"
    end
    error(("%s\n%s"):format(problem.message or problem, screen:gsub("%s+$", "")), 2)
end

-- Waits for a screen that matches every Lua pattern in a list, and not the one under `without`. A single
-- pattern needs no list.
function Terminal:expect(patterns)
    patterns = type(patterns) == "string" and { patterns } or patterns
    return self:settle(function(screen)
        for _, pattern in ipairs(patterns) do
            assert(screen:find(pattern), ("the screen never showed %q"):format(pattern))
        end
        if patterns.without and screen:find(patterns.without) then
            error(("the screen never lost %q"):format(patterns.without))
        end
    end)
end

function Terminal:__close()
    self:tmux "kill-server"
end

return Terminal
