--- Models that prove a target possible: their moments are computed exactly, and are the target's.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local family = require "bitcorr.solve.family"
local model = require "bitcorr.object.model"
local reach = require "bitcorr.solve.reach"
local target = require "bitcorr.object.target"

local witness = {}

local TOLERANCE, CLOSED_FORM_TOLERANCE = 1e-6, 1e-9

-- Beyond these, the budgets would pay for too few steps to be of use.
local MOST_FITTED_DIM, MOST_STRETCHED_DIM = 1000, 500

local MOST_BUDGET = 5e12 -- in operations of a matrix product
local MOST_CROSSED_NUMBERS = 1 << 21

--- The closed forms, which are quick at any size.
---@param wanted Target
---@param run table
---@return Model?
function witness.in_closed_form(wanted, run)
    local options = check.merge(run,
        { tolerance = CLOSED_FORM_TOLERANCE, repair = "shrink", min_step = 1, exact_only = true })
    for _, name in ipairs { "linear", "gaussian" } do
        local fitted = family.fit(wanted, name, options)
        if fitted.report.met and fitted.report.never_truncated ~= false then
            return fitted
        end
    end
end

---@param wanted Target
---@param run table
---@param plan {classes: integer?, proof_budget: number, stretch: boolean?}
---@return Model
local function fit_classes(wanted, run, plan)
    return family.fit(wanted, "classes", check.merge(run, plan, { tolerance = TOLERANCE }))
end

--- Classes of equal weight, which soon meet a target that is well inside what is possible. Up to 28 variables
--- they are then reweighed, and meet any possible target. The result may be a miss.
---@param wanted Target
---@param run table with the `effort`
---@return Model?
function witness.by_plain_classes(wanted, run)
    local dim, effort = wanted.dim, run.effort or 1
    return dim <= MOST_FITTED_DIM * effort and fit_classes(wanted, run, {
        classes = math.max(math.min(16 * dim, 512), 6 * dim),
        proof_budget = effort * math.min(3e9 * dim * math.max(dim / 100, 1), MOST_BUDGET),
    }) or nil
end

--- A few hundred steps towards the largest multiple of the correlations that classes can have.
---@param wanted Target
---@param run table
---@return Model?
function witness.by_brief_stretch(wanted, run)
    local dim = wanted.dim
    return dim <= core.max_searched_dim and fit_classes(wanted, run,
        { classes = 16 * dim, proof_budget = 2e7 * dim ^ 2, stretch = true }) or nil
end

--- The same with most of the budget. Near the edge it takes about as many classes as there are pairs.
---@param wanted Target
---@param run table with the `effort`
---@return Model?
function witness.by_stretch(wanted, run)
    local dim, effort = wanted.dim, run.effort or 1
    local classes = math.min(1.2 * dim ^ 2, 10000) * math.min(effort, 1000) ^ (1 / 3)
    return dim <= MOST_STRETCHED_DIM * effort and fit_classes(wanted, run, { classes = math.ceil(classes),
        proof_budget = effort * math.min(1e9 * dim ^ 2, MOST_BUDGET), stretch = true }) or nil
end

---@param fitted? Model
---@return Model?
local function if_met(fitted)
    return fitted and fitted.report.met and fitted or nil
end

--- Each class of `classes`, beside each class of a model of one more block.
---@param classes {weights: number[], probabilities: number[][], groups: integer[][]}
---@param block integer[]
---@param own table that model's parameters
---@return table
local function cross(classes, block, own)
    local crossed = { weights = {}, probabilities = {}, groups = classes.groups }
    for k, weight in ipairs(classes.weights) do
        for l, own_weight in ipairs(own.weights) do
            local row = table.move(classes.probabilities[k], 1, #classes.probabilities[k], 1, {})
            for place, variable in ipairs(block) do
                row[variable] = own.probabilities[l][place]
            end
            table.insert(crossed.weights, weight * own_weight)
            table.insert(crossed.probabilities, row)
        end
    end
    for _, group in ipairs(own.groups or {}) do
        for place, member in ipairs(group) do
            group[place] = block[member]
        end
        table.insert(crossed.groups, group)
    end
    return crossed
end

--- Small blocks that are uncorrelated with each other are fitted apart, if that leaves few enough classes.
---@param wanted Target
---@param run table
---@return Model?
local function by_blocks(wanted, run)
    local classes = { weights = { 1.0 }, probabilities = { wanted._moments:means() }, groups = {} }
    for _, block in ipairs(reach.blocks(wanted._moments)) do
        local part = #block <= core.max_program_dim and if_met(fit_classes(
            target.wrap(wanted._moments:subset(block)), run, { classes = 2, proof_budget = 1e9 }))
        if not part or #classes.weights * part.report.classes * wanted.dim > MOST_CROSSED_NUMBERS then
            return nil
        end
        classes = cross(classes, block, part._raw:parameters())
    end
    local whole = model.wrap(core.model("classes", wanted.dim, classes), "classes", wanted.names)
    whole.target = wanted
    return whole
end

--- For a target that is known to be possible by other means: the data, or a linear program.
---@param wanted Target
---@param run table with the `effort`
---@return Model?
function witness.of_possible(wanted, run)
    if wanted.data then
        return if_met(family.fit(wanted, "classes", check.merge(run, { tolerance = TOLERANCE })))
    end
    return witness.in_closed_form(wanted, run) or if_met(witness.by_plain_classes(wanted, run))
        or by_blocks(wanted, run) or if_met(witness.by_stretch(wanted, run))
end

return witness
