local json = require "bitcorr.util.json"
local options = require "bitcorr.commands.options"
local status = require "bitcorr.commands.status"

---@type Command
local command = {
    summary = "Say whether any distribution has a target's moments, and if not, why.",
    usage = "TARGET [OPTIONS]",
    example = "check --mean 0.5 --dim 3 --corr -0.4",
    misuse = options.target_misuse,
}

local STATUS = { feasible = status.DONE, infeasible = status.MISSED, unknown = status.UNDECIDED }

---@param parser table
function command.configure(parser)
    options.add_target(parser)
    parser:flag("--json", "One JSON object, with the certificate.")
    options.add_unused_seed(parser)
    options.add_common(parser)
end

---@param found Verdict
---@return string
local function as_json(found)
    local fields = { verdict = found.verdict, reason = found.reason }
    fields.reach = found.reach and found.reach < math.huge and found.reach or json.null
    fields.certificate = found.certificate
        and json.object(found.certificate, { "variables", "constant", "coefficients", "value" })
    return json.encode(json.object(fields, { "verdict", "reason", "reach", "certificate" }))
end

---@param given table
---@return integer
function command.run(given)
    local found = options.target(given):check()
    io.write(given.json and as_json(found) or tostring(found) .. "\n")
    return STATUS[found.verdict]
end

return command
