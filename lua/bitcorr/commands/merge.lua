local add_option = require "bitcorr.util.add_option"
local merge = require "bitcorr.study.merge"
local notes = require "bitcorr.util.notes"
local results = require "bitcorr.study.results"
local status = require "bitcorr.commands.status"
local text = require "bitcorr.util.text"

---@type Command
local command = {
    summary = "Join the shards of a study, which must hold every case once.",
    usage = "SHARD.csv... [-o RESULTS.csv]",
    example = "merge part-1.csv part-2.csv -o results.csv",
}

---@param parser table
function command.configure(parser)
    parser:argument("shards", "The results of each shard."):argname "SHARD.csv":args "+"
    add_option(parser, "-o --output", "FILE", "By default, standard output.")
    parser:flag("-q --quiet", "No notes.")
end

---@param given table
---@return integer
function command.run(given)
    local whole = merge(given.shards, given.output or "-")
    notes.note("merged %s from %s", text.plural(whole.cases, "case"), text.plural(#given.shards, "file"))
    if whole.failures[1] then
        notes.warn("%s", results.describe_failures(whole))
    end
    return status.DONE
end

return command
