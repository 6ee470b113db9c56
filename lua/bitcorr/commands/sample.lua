local add_option = require "bitcorr.util.add_option"
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local dates = require "bitcorr.read.dates"
local notes = require "bitcorr.util.notes"
local options = require "bitcorr.commands.options"
local outcome = require "bitcorr.commands.outcome"
local remarks = require "bitcorr.solve.remarks"
local status = require "bitcorr.commands.status"
local text = require "bitcorr.util.text"
local work = require "bitcorr.util.work"

---@type Command
local command = {
    summary = "Draw rows from a target or a saved model, or outcomes for a design.",
    usage = "TARGET|--model MODEL.json -n ROWS [-o FILE] [OPTIONS]\n"
        .. "       bitcorr sample --design FILE --corr SPEC [-n REPLICATES] [OPTIONS]",
    example = "sample --mean 0.3 --corr ar1:0.5 --dim 8 -n 1000 -o rows.csv",
}

---@param parser table
function command.configure(parser)
    options.add_target(parser)
    options.add_fit(parser)
    add_option(parser, "--model", "FILE", "A saved model, in place of a target.")
    add_option(parser, "--design", "FILE", "Rows with cluster, mean, and period and subject as needed. "
        .. "--corr, --latent or --odds-ratio is then R, ar1:R, nested:W,B, decay:W,RATE, cohort:W,B,S, "
        .. "cohort-decay:W,RATE, toeplitz:R1,R2,... or a matrix file by period.")
    add_option(parser, "--roles", "LIST", "Which columns of a design play which part, as in "
        .. "cluster=ward,period=week,mean=risk.")
    add_option(parser, "--dates", "dmy|mdy",
        "Whether a design's dates, such as 01/02/2024, start with the day.", dates.check_order)
    add_option(parser, "-n --rows", "ROWS", "How many rows to draw; for a design, how many replicates.",
        check.row_count)
    add_option(parser, "--given", "LIST", "Hold some variables, as in smokes=1,cough=0.")
    parser:flag("--exact", "Exact counts: the rows' own moments are as near the target as can be.")
    options.add_output(parser)
    options.add_common(parser)
end

---@param given table
---@return string?
local function model_misuse(given)
    local fitting = check.merge(check.pick(given, options.target_keys),
        check.pick(given, options.fit_keys))
    fitting.approximate = nil
    local extra = check.sorted_keys(fitting)[1]
    return extra and ("--model is fitted already, so it takes no --%s"):format(extra:gsub("_", "-"))
end

---@param given table
---@return string?
local function design_misuse(given)
    local others = check.merge(check.pick(given, options.target_keys),
        check.pick(given, { "model", "given", "exact", "method", "order" }))
    for _, key in ipairs(options.design_keys) do
        others[key] = nil
    end
    local extra = check.sorted_keys(others)[1]
    return extra and ("--design takes no --%s"):format(extra:gsub("_", "-"))
        or #check.sorted_keys(check.pick(given, { "corr", "latent", "odds_ratio" })) ~= 1
            and "--design needs --corr, such as 0.05 or nested:0.05,0.02, or else --latent or --odds-ratio"
        or given.rows == 0 and "with --design, -n counts replicates, so it is at least 1" or nil
end

---@param given table
---@return string?
function command.misuse(given)
    if not given.rows and not given.design then
        return "say how many rows to draw, with -n ROWS"
    elseif (given.dates or given.roles) and not given.design then
        return (given.dates and "--dates" or "--roles") .. " needs --design"
    elseif given.given and given.exact then
        return "--given and --exact do not go together"
    end
    return options.output_misuse(given)
        or (given.design and design_misuse or given.model and model_misuse or options.target_misuse)(given)
end

---@param given table
---@return Model?
---@return boolean accepted
local function obtain_model(given)
    if not given.model then
        return (given.design and outcome.fit_design or outcome.fit)(given)
    end
    local loaded = outcome.load(given.model)
    remarks.on_copies(loaded)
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
        notes.note("%s model: target met, with a worst correlation error of %s%s", fitted.report.family,
            text.number(fitted.report.max_corr_error, 2), fitted.report.exact and "" or " (estimated)")
    end
    if accepted and not given.seed then
        notes.note("seed %d", seed)
    end
    if accepted then
        work.show_progress = work.show_progress and (path ~= "-" or not core.is_terminal(1))
        fitted:stream(given.rows, path, { seed = seed, format = given.format, exact = given.exact,
            given = given.given and options.assignments(given.given, "--given") })
    end
    if fitted and given.json then
        outcome.print_json(fitted, accepted and { seed = seed, n = given.rows, names = fitted.names } or nil)
    end
    return accepted and status.DONE or status.MISSED
end

return command
