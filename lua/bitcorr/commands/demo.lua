local status = require "bitcorr.commands.status"

---@type Command
local command = {
    summary = "List the lessons on the limits of correlation, or run one.",
    usage = "[NAME]",
    example = "demo two-coins",
}

---@param parser table
function command.configure(parser)
    parser:argument("name", "A lesson's name or number."):args "?":argname "NAME"
end

---@param given table
---@return string?
function command.misuse(given)
    local found, fault = pcall(require("bitcorr.lessons").find, given.name or 1)
    return not found and fault or nil
end

---@param given table
---@return integer
function command.run(given)
    require("bitcorr.lessons").demo(given.name)
    return status.DONE
end

return command
