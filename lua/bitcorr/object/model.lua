--- A model: one distribution of a family, with the target and report of its fit if it had one.
local arrays = require "bitcorr.object.arrays"
local check = require "bitcorr.util.checks"
local class = require "bitcorr.util.class"
local core = require "bitcorr.core"
local data = require "bitcorr.read.data"
local families = require "bitcorr.object.families"
local moments = require "bitcorr.object.moments"
local names = require "bitcorr.util.names"
local notes = require "bitcorr.util.notes"
local row_file = require "bitcorr.write.rows"
local sample = require "bitcorr.object.sample"
local text = require "bitcorr.util.text"
local work = require "bitcorr.util.work"

local model = {}

local ROWS_FOR_MOMENTS = 1 << 21

---@class Model
---@field family string
---@field dim integer
---@field names string[]
---@field target? Target
---@field report? Report
---@field _raw userdata
---@field _achieved? userdata
---@field _uniform? Uniform
local Model = {}

--- A parameter, by its key in a model file. It is a copy: changing it does not change the model.
---@param self Model
---@param key any
---@return table?
local function parameter(self, key)
    if not names.positions(families.by_name[self.family].keys)[key] then
        return nil
    end
    local all, labels = self._raw:parameters(), {}
    if self._uniform or key == "groups" then
        return all[key]
    end
    for k = 1, self.dim do
        labels[k] = self.names[all.order and all.order[k] or k]
    end
    local value = all[key]
    if key == "weights" then
        self[key] = arrays.vector(value)
    elseif type(value[1]) ~= "table" then
        self[key] = arrays.vector(value, #value == self.dim and labels or nil)
    elseif all.weights then
        self[key] = arrays.rectangle(value, labels)
    else
        self[key] = arrays.matrix(value, labels)
    end
    return self[key]
end

local meta = class.new("model", Model, parameter)

---@param self Model
---@return string[]
function meta.fields(self)
    return families.by_name[self.family].keys
end

model.methods = Model
model.check = class.check("model", "bitcorr.fit or bitcorr.load")

---@param raw userdata
---@param family string
---@param variable_names string[]
---@return Model
function model.wrap(raw, family, variable_names)
    local self = { _raw = raw, family = family, names = variable_names, dim = #variable_names }
    if families.by_name[family].is_long then
        local all = raw:parameters()
        self._uniform = { family = family, mean = all.probability, rho = all.rho }
    end
    return setmetatable(self, meta)
end

---@param family Family
---@param parameters table
---@return integer
local function dim_of(family, parameters)
    if family.is_long then
        return parameters.dim or #(parameters.names or check.fail "give dim, the number of variables")
    end
    if family.name == "classes" then
        local first = check.table(parameters.probabilities, "probabilities")[1]
        return #check.table(first, "each row of probabilities")
    end
    local key = family.keys[#family.keys]
    local count = #check.table(parameters[key], key)
    if family.has_table and (count < 2 or count & count - 1 ~= 0) then
        check.fail("there are %d %s; give one for each pattern: 2, 4, 8 and so on", count, key)
    end
    return family.has_table and math.floor(math.log(count, 2) + 0.5) or count
end

for _, family in pairs(families.by_name) do
    for _, key in ipairs(family.keys) do
        check.declare("model", { [key] = check.table })
    end
end
local MODEL_CHECKS = check.declare("model", { family = check.one_of(families.names), names = check.table })

--- A model from its parameters, under their keys in a model file. `order` is 1, 2, … by default.
---@param given {family: string, names: string[]?}
---@return Model
function model.new(given)
    local name = MODEL_CHECKS.family(check.table(given, "the model").family, "family")
    local family, checks = families.by_name[name], check.merge(MODEL_CHECKS)
    for _, key in ipairs(family.keys) do
        checks[key] = family.is_long and check.number(-1, 1) or check.table
    end
    checks.dim = family.is_long and check.integer(1, core.max_long_dim) or nil
    local parameters = check.options(given, checks, ("a model of the %s family"):format(name))
    local dim = dim_of(family, parameters)
    if checks.order and not parameters.order then
        parameters.order = {}
        for k = 1, dim do
            parameters.order[k] = k
        end
    end
    return model.wrap(core.model(name, dim, parameters), name, names.complete(parameters.names, dim))
end

--- The moments that the fit measured; for a model without a fit, they are measured on first use.
---@param self Model
---@return userdata
function model.raw_moments(self)
    self._achieved = self._achieved or work.run({}, function(options)
        return self._raw:moments(options)
    end)
    if not self._achieved then
        notes.note("this model's moments are estimated from %s", text.plural(ROWS_FOR_MOMENTS, "row"))
        self._achieved = sample.raw_moments(self:sample(ROWS_FOR_MOMENTS, { seed = 0 }))
    end
    return self._achieved
end

moments.add_methods(Model, model.raw_moments)

--- Achieved correlations less the target's.
---@return Matrix
function Model:residuals()
    if not self.target then
        check.fail "this model was not fitted to a target, so it has no residuals"
    end
    local achieved, wanted, means = model.raw_moments(self), self.target._moments, self.target:mean()
    return arrays.entitle("correlations, achieved less target", arrays.symmetric(self.names, function(i, j)
        local defined = means[i] % 1 > 0 and means[j] % 1 > 0
        return defined and achieved:corr(i, j) - wanted:corr(i, j) or 0.0
    end))
end

local DRAW_CHECKS = check.merge(work.checks,
    { seed = check.seed, given = check.table, exact = check.boolean })
local SAMPLE_CHECKS = check.declare("sample", check.merge(DRAW_CHECKS, { log_prob = check.boolean }))

--- Rows with given values or exact counts, if the options ask for them. Both build on fitting, so they
--- are loaded late.
---@param self Model
---@param count integer
---@param seed integer
---@param options table
---@return Sample?
local function derived_sample(self, count, seed, options)
    local has_given = options.given and next(options.given) ~= nil
    if (has_given and 1 or 0) + (options.exact and 1 or 0) + (options.log_prob and 1 or 0) > 1 then
        check.fail "given, exact and log_prob do not go together; choose one"
    elseif not has_given and not options.exact then
        return nil
    end
    local bits, method = work.run(options, function(run)
        local draw = require(has_given and "bitcorr.derive.given" or "bitcorr.derive.counts")
        return draw(self, count, seed, run)
    end)
    local rows = sample.wrap(bits, self.names, seed)
    rows.method = method
    return rows
end

--- With `log_prob`, it also returns each row's log-probability, found in the same pass.
---@param count integer
---@param options? table see docs/lua.md
---@return Sample
---@return Vector? log_probs
---@return Vector? errors as for `log_prob`
function Model:sample(count, options)
    count = check.row_count(count, "the number of rows")
    options = check.options(options, SAMPLE_CHECKS, "sample")
    local seed = options.seed or work.fresh_seed()
    local derived = derived_sample(self, count, seed, options)
    if derived then
        return derived
    end
    local bits, logs, errors = work.run(options, function(run)
        return self._raw:sample(count, seed, options.log_prob, run)
    end)
    if logs then
        return sample.wrap(bits, self.names, seed), arrays.vector(logs), errors and arrays.vector(errors)
    end
    return sample.wrap(bits, self.names, seed)
end

local STREAM_CHECKS = check.declare("stream", check.merge(DRAW_CHECKS, row_file.checks))

--- Writes the rows that `sample` would give, without holding them. Returns the seed.
---@param count integer
---@param path string "-" is standard output
---@param options? {seed: integer?, format: string?, threads: integer?, on_progress: function?}
---@return integer
function Model:stream(count, path, options)
    count = check.row_count(count, "the number of rows")
    options = check.options(options, STREAM_CHECKS, "stream")
    local seed = options.seed or work.fresh_seed()
    local file = row_file.describe(path, options.format, self.names)
    local derived = derived_sample(self, count, seed, options)
    if derived then
        sample.write(derived, file, options)
    else
        work.run(options, function(run) self._raw:stream(count, seed, file, run) end)
    end
    return seed
end

--- Named columns are matched by name, and others by position.
---@param self Model
---@param rows Sample
---@return userdata
local function aligned_bits(self, rows)
    local order, missing = names.match(self.names, rows.names)
    if rows.named and order then
        return rows._bits:columns(order)
    elseif rows.dim ~= self.dim then
        check.fail("the model has %s, and the rows have %d; give a value for each of %s",
            text.plural(self.dim, "variable"), rows.dim, text.list(self.names, "and", 4))
    end
    local positions = names.positions(self.names)
    for j, name in ipairs(rows.named and rows.names or {}) do
        if (positions[name] or j) ~= j then
            check.fail("the rows have no column named %s; give them the model's names",
                text.quote(missing))
        end
    end
    if rows.named then
        notes.note("the rows have no column named %s, so columns are taken in order",
            text.quote(missing))
    end
    return rows._bits
end

---@alias Patterns integer[]|integer[][]|Sample|string

--- Gives the patterns' bits to `compute`, and returns its lists: as numbers for one pattern, and
--- otherwise as vectors.
---@param self Model
---@param rows Patterns
---@param compute fun(bits: userdata): number[], number[]?
---@return number|Vector ...
function model.for_patterns(self, rows, compute)
    local single = type(rows) == "table" and class.of(rows) ~= "sample" and type(rows[1]) ~= "table"
    local lists = { compute(aligned_bits(self, data.patterns(single and { rows } or rows, self.names))) }
    for k, list in ipairs(lists) do
        lists[k] = single and list[1] or arrays.vector(list)
    end
    return table.unpack(lists)
end

---@param logs number[]
local function warn_of_holes(logs)
    local count = 0
    for _, value in ipairs(logs) do
        count = count + (value == -math.huge and 1 or 0)
    end
    if count > 0 then
        notes.warn("%s of %s %s probability 0. Latent classes are for drawing, not for scoring: they can "
            .. "rule out rows that do occur. To score rows, fit the logistic family", text.count(count),
            text.plural(#logs, "row"), count == 1 and "has" or "have")
    end
end

---@param self Model
---@param bits userdata
---@param options? table
---@return number[] logs
---@return number[]? errors
local function log_probs(self, bits, options)
    local logs, errors = work.run(check.options(options, work.checks, "prob"), function(run)
        return self._raw:log_probs(bits, run)
    end)
    if self._raw:has_holes() then
        warn_of_holes(logs)
    end
    return logs, errors
end

--- Where it is estimated, a second result bounds its error.
---@param rows Patterns
---@param options? {threads: integer?, on_progress: function?}
---@return number|Vector
---@return number|Vector|nil
function Model:log_prob(rows, options)
    return model.for_patterns(self, rows, function(bits)
        return log_probs(self, bits, options)
    end)
end

--- As `log_prob`.
---@param rows Patterns
---@param options? {threads: integer?, on_progress: function?}
---@return number|Vector
---@return number|Vector|nil
function Model:prob(rows, options)
    return model.for_patterns(self, rows, function(bits)
        local values, errors = log_probs(self, bits, options)
        for k, value in ipairs(values) do
            values[k] = math.exp(value)
        end
        for k, relative in ipairs(errors or {}) do
            errors[k] = relative * values[k]
        end
        return values, errors
    end)
end

---@param self Model
---@return string
function meta.__tostring(self)
    return self.report and tostring(self.report)
        or ("%s model of %s, from its parameters"):format(self.family, text.plural(self.dim, "variable"))
end

return model
