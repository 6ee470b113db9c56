local add_option = require "bitcorr.util.add_option"
local core = require "bitcorr.core"
local data = require "bitcorr.read.data"
local delimited = require "bitcorr.util.delimited"
local notes = require "bitcorr.util.notes"
local options = require "bitcorr.commands.options"
local outcome = require "bitcorr.commands.outcome"
local status = require "bitcorr.commands.status"
local text = require "bitcorr.util.text"

---@type Command
local command = {
    summary = "Give the probability of each row of a file under a saved model.",
    usage = "--model MODEL.json FILE [--log] [OPTIONS]",
    example = "prob --model model.json rows.csv --log",
}

local SMALLEST_NORMAL_LOG = -708

---@param parser table
function command.configure(parser)
    parser:argument("file", "Rows of 0s and 1s; - is standard input."):argname "FILE"
    add_option(parser, "--model", "FILE", "A saved model."):count(1)
    parser:flag("--log", "Natural logarithms, which do not underflow.")
    add_option(parser, "-o --output", "FILE", "By default, standard output.")
    parser:flag("--json", "One JSON object, with a list under prob or log_prob.")
    options.add_reading(parser)
    options.add_common(parser)
end

---@param values number[] logarithms, which become probabilities
local function exponentiate(values)
    local lost = 0
    for k, value in ipairs(values) do
        lost = lost + (value < SMALLEST_NORMAL_LOG and value > -math.huge and 1 or 0)
        values[k] = math.exp(value)
    end
    if lost > 0 then
        notes.warn("%s below the range of a double; use --log", text.plural(lost, "row")
            .. (lost == 1 and " has a probability" or " have probabilities"))
    end
end

---@param values number[]
---@param key string
---@return string
local function as_json(values, key)
    local items = {}
    for k, value in ipairs(values) do
        items[k] = value > -math.huge and core.encode_json(value) or "null"
    end
    return ('{"%s": [%s]}\n'):format(key, table.concat(items, ", "))
end

---@param values number[]
---@return string
local function as_lines(values)
    local lines = {}
    for k, value in ipairs(values) do
        lines[k] = ("%.17g\n"):format(value)
    end
    return table.concat(lines)
end

---@param given table
---@return integer
function command.run(given)
    delimited.format(given.output or "-")
    core.check_writable(given.output or "-")
    local loaded = outcome.load(given.model)
    local values, errors = loaded:log_prob(data.patterns(given.file, loaded.names, options.reading(given)))
    local worst = 0
    for _, relative in ipairs(errors or {}) do
        worst = math.max(worst, relative)
    end
    if worst > 0 then
        notes.note("these are estimates, with relative errors up to %s", text.number(worst, 2))
    end
    if not given.log then
        exponentiate(values)
    end
    local key = given.log and "log_prob" or "prob"
    core.write_text(given.output or "-", given.json and as_json(values, key) or as_lines(values))
    return status.DONE
end

return command
