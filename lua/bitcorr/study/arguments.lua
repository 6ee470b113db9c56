--- The options of a study on a command line, for `bitcorr study` and for users' scripts alike.
local add_option = require "bitcorr.util.add_option"
local check = require "bitcorr.util.checks"
local notes = require "bitcorr.util.notes"

local arguments = {}

---@param parser table
---@param checks table<string, Check> the study's
function arguments.add(parser, checks)
    add_option(parser, "-o --output", "FILE", "The results, as CSV. The same command resumes it.")
    add_option(parser, "--jobs", "N", "Worker processes; by default one a core.", checks.jobs)
    add_option(parser, "--shard", "K/N", "Run only the Kth of N shares of the cases.", checks.shard)
    add_option(parser, "--seed", "S", "The study's seed.", checks.seed)
    parser:flag("-q --quiet", "No progress and no notes.")
end

--- The settings that a script's arguments give.
---@param words string[]
---@param checks table<string, Check>
---@return table
function arguments.parse(words, checks)
    local parser = require "argparse" (type(words[0]) == "string" and words[0] or "study", "Run this study.")
    arguments.add(parser, checks)
    add_option(parser, "--replicates", "N", "In place of the script's number.", checks.replicates)
    local parsed, given = parser:pparse(words[1]
        and check.list_of(check.string)({ table.unpack(words) }, "arguments") or {})
    if not parsed then
        check.fail("%s (see --help)", given:gsub("\nDid", "; did"))
    end
    notes.quiet = notes.quiet or given.quiet
    return check.pick(given, { "output", "jobs", "shard", "seed", "replicates" })
end

return arguments
