-- Drives the real program in tmux.
local h = require "support.helpers"

local Terminal = {}
Terminal.__index = Terminal

function Terminal.start(command, folder)
    local self = setmetatable({ folder = folder or h.new_folder(), socket = h.new_folder() }, Terminal)
    self:tmux(("-f /dev/null new-session -d -x 100 -y 50 %s"):format(
        h.quote(("XDG_STATE_HOME=$PWD %s %s; echo status $?; sleep 60"):format(h.quote(h.program), command))))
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

function Terminal:enter(line)
    self:tmux("send-keys -l -- " .. h.quote(line) .. " \\; send-keys Enter")
end

-- Waits until the screen matches a Lua pattern.
function Terminal:expect(pattern)
    local screen
    for _ = 1, 600 do
        screen = self:tmux "capture-pane -p"
        if screen:find(pattern) then
            return screen
        end
        os.execute "sleep 0.05"
    end
    error(("the screen never showed %q:\n%s"):format(pattern, screen:gsub("%s+$", "")), 2)
end

function Terminal:__close()
    self:tmux "kill-server"
end

return Terminal
