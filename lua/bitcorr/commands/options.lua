--- The options that several commands share.
local check = require "bitcorr.check"
local core = require "bitcorr.core"
local fit = require "bitcorr.fit"
local structure = require "bitcorr.target.structure"
local target = require "bitcorr.target"
local text = require "bitcorr.text"
local work = require "bitcorr.work"

local options = {}

options.target_keys = { "mean", "corr", "odds_ratio", "latent", "dim", "moments", "data", "weights", "names" }
options.fit_keys = { "family", "method", "approximate", "repair", "tolerance", "order" }

--- Adds an option whose value passes the same check as in Lua. Digits are read as a number.
---@param parser table
---@param name string a second name after a space is left out of the help
---@param argument string
---@param description string
---@param checker? Check
---@return table option
function options.add(parser, name, argument, description, checker)
    local shown, long = name:match "^(%S+) ?(.*)"
    local option = parser:option(shown, description):argname(argument):overwrite(false)
    if long ~= "" then
        option:hidden_name(long):target(long:sub(3))
    end
    return not checker and option or option:convert(function(word)
        local passed, value = pcall(checker, structure.number(word) or word, shown)
        if passed then
            return value
        end
        return nil, value
    end)
end

--- Words between commas; those that are digits become numbers if `numbers` is set.
---@param list string
---@param numbers? boolean
---@return (string|integer)[]
function options.split(list, numbers)
    local words = {}
    for word in (list .. ","):gmatch "%s*([^,]-)%s*," do
        words[#words + 1] = numbers and word:find "^%d+$" and tonumber(word) or word
    end
    return words
end

---@param parser table
function options.add_target(parser)
    parser:group("The target",
        options.add(parser, "--mean", "LIST|FILE", "The means; one serves all variables."),
        options.add(parser, "--corr", "SPEC",
            "The correlations: a number, ar1:R, ma1:R, toeplitz:R1,R2,... or a matrix file."),
        options.add(parser, "--odds-ratio", "SPEC", "Odds ratios, in place of --corr."),
        options.add(parser, "--latent", "SPEC", "Correlations of latent normals, in place of --corr."),
        options.add(parser, "--dim", "D", "The number of variables, where nothing else gives it.",
            check.integer(1, math.maxinteger)),
        options.add(parser, "--moments", "FILE", "A matrix of cross-moments P(xi = xj = 1)."),
        options.add(parser, "--data", "FILE", "0/1 data, whose means and correlations to take."),
        options.add(parser, "--weights", "COLUMN", "The column of --data that holds each row's weight."),
        options.add(parser, "--names", "LIST", "The variables' names, between commas."))
end

--- What shapes a fit, whatever its family.
---@param parser table
---@return table ... the options
function options.add_fit_settings(parser)
    return options.add(parser, "--method", "M", "moments (the default), or likelihood for --data.",
            fit.checks.method),
        options.add(parser, "--repair", "HOW", "How to miss: nearest (the default) or shrink.",
            fit.checks.repair),
        options.add(parser, "--tolerance", "T",
            "The largest error that counts as met: 1e-6 if exact, 0.01 if estimated.",
            fit.checks.tolerance),
        options.add(parser, "--order", "LIST|best", "The order in which to fit the variables.")
end

---@param parser table
function options.add_fit(parser)
    parser:group("The fit",
        options.add(parser, "--family", "F", text.list(fit.families, "or") .. "; auto by default.",
            fit.checks.family),
        parser:flag("--approximate", "Accept a model that misses the target, and say by how much."),
        options.add_fit_settings(parser))
end

---@param parser table
function options.add_unused_seed(parser)
    options.add(parser, "--seed", "S", "Has no effect: the result is repeatable without one.", check.seed)
end

---@param parser table
function options.add_common(parser)
    options.add(parser, "--threads", "N", "By default, every core.", work.checks.threads)
    parser:flag("-q --quiet", "No progress and no notes.")
end

---@param given table
---@param keys string[]
---@return table
function options.pick(given, keys)
    local picked = {}
    for _, key in ipairs(keys) do
        picked[key] = given[key]
    end
    return picked
end

---@param given table
---@return string?
function options.target_misuse(given)
    local scales = check.sorted_keys(options.pick(given, check.sorted_keys(structure.scales)))
    local scale = scales[1] and "--" .. scales[1]:gsub("_", "-")
    local sources = ((given.mean or scale) and 1 or 0) + (given.moments and 1 or 0) + (given.data and 1 or 0)
    if sources ~= 1 then
        return ("give %s target: --mean with --corr, or --moments, or --data"):format(
            sources == 0 and "a" or "only one")
    elseif #scales > 1 then
        return "give only one of --corr, --odds-ratio and --latent"
    elseif scale and not given.mean and not core.exists(given[scales[1]]) then
        return scale .. " needs --mean, unless it names a file that holds the means too"
    elseif given.mean and not scale and (given.mean:find "," or (given.dim or 1) > 1) then
        return "--mean needs --corr; for independent variables, give --corr 0"
    elseif not given.data and (given.weights or given.method == "likelihood") then
        return (given.weights and "--weights" or "--method likelihood") .. " needs --data"
    end
end

---@param given table
---@return Target
function options.target(given)
    local picked = options.pick(given, options.target_keys)
    picked.names = picked.names and options.split(picked.names)
    return target.new(picked)
end

---@param given table
---@return table
function options.fit(given)
    local picked = options.pick(given, options.fit_keys)
    picked.order = picked.order == "best" and "best" or picked.order and options.split(picked.order, true)
    return picked
end

return options
