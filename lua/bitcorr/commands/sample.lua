local check = require "bitcorr.check"
local core = require "bitcorr.core"
local model_file = require "bitcorr.model_file"
local notes = require "bitcorr.notes"
local options = require "bitcorr.commands.options"
local outcome = require "bitcorr.commands.outcome"
local row_file = require "bitcorr.row_file"
local status = require "bitcorr.commands.status"
local text = require "bitcorr.text"
local work = require "bitcorr.work"

---@type Command
local command = {
    summary = "Draw rows from a target or a saved model.",
    usage = "TARGET|--model MODEL.json -n ROWS [-o FILE] [OPTIONS]",
    example = "sample --mean 0.3 --corr ar1:0.5 --dim 8 -n 1000 -o rows.csv",
}

---@param parser table
function command.configure(parser)
    options.add_target(parser)
    options.add_fit(parser)
    options.add(parser, "--model", "FILE", "A saved model, in place of a target.")
    options.add(parser, "-n --rows", "ROWS", "How many rows to draw.", check.row_count)
    options.add(parser, "--seed", "S", "By default a fresh one, which is printed.", check.seed)
    options.add(parser, "-o --output", "FILE", "By default, standard output.")
    options.add(parser, "--format", "F",
        text.list(row_file.formats, "or") .. "; by default from the file's ending, else csv.",
        row_file.checks.format)
    parser:flag("--json", "The report and the seed as one JSON object; needs -o.")
    options.add_common(parser)
end

---@param given table
---@return string?
local function model_misuse(given)
    local fitting = check.merge(options.pick(given, options.target_keys),
        options.pick(given, options.fit_keys))
    fitting.approximate = nil
    local extra = check.sorted_keys(fitting)[1]
    return extra and ("--model is fitted already, so it takes no --%s"):format(extra:gsub("_", "-"))
end

---@param given table
---@return string?
function command.misuse(given)
    local to_standard_output = (given.output or "-") == "-"
    if not given.rows then
        return "say how many rows to draw, with -n ROWS"
    elseif given.json and to_standard_output then
        return "--json takes standard output, so name a file for the rows with -o"
    elseif given.format == "npy" and to_standard_output and core.is_terminal(1) then
        return "npy is binary and would garble the terminal; name a file with -o"
    elseif given.model then
        return model_misuse(given)
    end
    return options.target_misuse(given)
end

---@param given table
---@return Model?
---@return boolean accepted
local function obtain_model(given)
    if not given.model then
        return outcome.fit(given)
    end
    local loaded = model_file.load(given.model)
    outcome.warn_of_miss(loaded)
    return loaded, true
end

---@param given table
---@return integer
function command.run(given)
    local path = given.output or "-"
    core.check_writable(path)
    local fitted, accepted = obtain_model(given)
    local seed = given.seed or core.fresh_seed()
    if accepted and fitted.report and fitted.report.met then
        notes.note("%s model: target met, with a worst correlation error of %s%s", fitted.family,
            text.number(fitted.report.max_corr_error, 2), fitted.report.exact and "" or " (estimated)")
    end
    if accepted and not given.seed then
        notes.note("seed %d", seed)
    end
    if accepted then
        work.show_progress = work.show_progress and (path ~= "-" or not core.is_terminal(1))
        fitted:stream(given.rows, path, { seed = seed, format = given.format })
    end
    if fitted and given.json then
        outcome.print_json(fitted, accepted and { seed = seed, n = given.rows } or nil)
    end
    return accepted and status.DONE or status.MISSED
end

return command
