local add_option = require "bitcorr.util.add_option"
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local data = require "bitcorr.read.data"
local extend = require "bitcorr.derive.extend"
local layout = require "bitcorr.read.layout"
local miss = require "bitcorr.solve.miss"
local notes = require "bitcorr.util.notes"
local options = require "bitcorr.commands.options"
local outcome = require "bitcorr.commands.outcome"
local row_file = require "bitcorr.write.rows"
local sample = require "bitcorr.object.sample"
local status = require "bitcorr.commands.status"
local structure = require "bitcorr.read.structure"

---@type Command
local command = {
    summary = "Add a column with a given mean and correlations to data.",
    usage = "--data FILE --mean M --corr LIST [-o FILE] [OPTIONS]",
    example = "extend --data rows.csv --mean 0.3 --corr smokes=0.2,cough=0.1 --name asthma",
    misuse = options.output_misuse,
}

---@param parser table
function command.configure(parser)
    add_option(parser, "--data", "FILE", "0/1 data, which are written again as they are."):count(1)
    add_option(parser, "--mean", "M", "The new column's mean.", extend.checks.mean):count(1)
    add_option(parser, "--corr", "LIST",
        "Its correlations: one for all variables, one for each, or NAME=R for some."):count(1)
    add_option(parser, "--name", "NAME", "Its name; y by default.")
    parser:flag("--approximate", "Accept a column that misses the target, and say by how much.")
    add_option(parser, "--tolerance", "T", "The largest error that counts as met; 1e-6 by default.",
        extend.checks.tolerance)
    options.add_reading(parser)
    options.add_output(parser)
    options.add_common(parser)
end

---@param given table
---@return Sample
---@return Leading
local function read_rows(given)
    local reading = options.reading(given)
    local cells, file, found = data.read_cells(given.data, reading)
    if cells.weights or cells.is_long then
        check.fail("%s has counts or is in long form, so its lines are not the observations; in Lua, "
            .. "bc.data(path):extend{…} takes such data", file.name)
    end
    return data.every_row(cells), layout.leading(file, found)
end

---@param given table
---@return integer
function command.run(given)
    local path, list = given.output or "-", structure.numbers(given.corr)
    core.check_writable(path)
    local rows, leading = read_rows(given)
    local column, report = extend.column(rows, check.merge(
        check.pick(given, { "mean", "name", "seed", "tolerance" }),
        { corr = list and (list[2] and list or list[1]) or options.assignments(given.corr, "--corr") }
    ), leading.names)
    local accepted = miss.settle(extend.miss(report), given, "command")
    if accepted and not given.seed then
        notes.note("seed %d", column.seed)
    end
    if accepted and row_file.format(path, given.format) == "npy" then
        sample.wrap(rows._bits:beside(column._bits)):save(path, { format = "npy" })
    elseif accepted then
        row_file.write(column, row_file.describe(path, given.format, column.names, leading), {})
    end
    if given.json then
        outcome.print_json({ report = report }, accepted and { seed = column.seed } or nil)
    end
    return accepted and status.DONE or status.MISSED
end

return command
