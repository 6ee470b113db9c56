--- bitcorr: correlated yes/no data. docs/lua.md is the reference.
local core = require "bitcorr.core"
local data = require "bitcorr.read.data"
local distances = require "bitcorr.theory.distances"
local families = require "bitcorr.object.families"
local tables = require "bitcorr.object.tables"

-- These add methods to models, samples and targets.
require "bitcorr.derive.extend"
require "bitcorr.solve.possible"
require "bitcorr.solve.limits"
require "bitcorr.solve.nearest"
require "bitcorr.theory.ising"
require "bitcorr.theory.properties"

--- Loads its module at the first call, so that commands do not pay for what they never use.
---@param module string
---@param name? string of the function in it; by default, the module is the function
---@return function
local function on_demand(module, name)
    return function(...)
        local loaded = require("bitcorr." .. module)
        return (name and loaded[name] or loaded)(...)
    end
end

return {
    version = core.version,
    kernel = core.kernel,
    families = table.move(families.fitted, 1, #families.fitted, 1, {}),
    target = require("bitcorr.object.target").new,
    random = require "bitcorr.solve.random",
    data = data.new,
    design = require("bitcorr.design").new,
    means = on_demand "design.means",
    fit = require("bitcorr.solve.fit").fit,
    compare = require("bitcorr.solve.compare").compare,
    model = require("bitcorr.object.model").new,
    load = require("bitcorr.read.model").load,
    maximum_entropy = tables.maximum_entropy,
    patterns = tables.patterns,
    total_variation = distances.total_variation,
    lp_distance = distances.lp_distance,
    lp_bounds = distances.lp_bounds,
    kullback_leibler = distances.kullback_leibler,
    tau = distances.tau,
    metropolis = require "bitcorr.theory.metropolis",
    exact_autocovariance = require "bitcorr.theory.exact_step",
    study = on_demand("study", "run"),
    experiment = on_demand("study.experiment", "run"),
    load_study = on_demand("study.results", "load"),
    merge_shards = on_demand "study.merge",
    path = on_demand "solve.path",
    plot = on_demand("figure", "plot"),
    show = on_demand("workbench", "show"),
    layout = on_demand("workbench", "layout"),
    pause = on_demand("workbench", "pause"),
    step = on_demand("workbench", "step"),
    help = on_demand("help", "help"),
    demo = on_demand("lessons", "demo"),
    echo = on_demand "console.echo",
    save_script = on_demand("console.entry", "save_script"),
}
