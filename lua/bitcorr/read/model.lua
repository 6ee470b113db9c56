--- Loading a model. docs/files.md describes the format.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local families = require "bitcorr.object.families"
local json = require "bitcorr.util.json"
local model = require "bitcorr.object.model"
local moments = require "bitcorr.object.moments"
local names = require "bitcorr.util.names"
local report = require "bitcorr.object.report"
local target = require "bitcorr.object.target"

local model_file = {}

local check_finite = check.number(-1e308, 1e308)
local check_mean = check.number(0, 1)

---@param object any
---@param dim integer
---@param key string
---@return userdata
local function read_moments(object, dim, key)
    local means, rows = check.table(object, key).mean, check.table(object.corr, key .. ".corr")
    if #check.table(means, key .. ".mean") ~= dim or #rows ~= dim then
        check.fail("%s must have a mean and a row of corr for each of the %d names", key, dim)
    end
    for i = 1, dim do
        check_mean(means[i], key .. ".mean")
        check.table(rows[i], "each row of " .. key .. ".corr")
    end
    local what, square = "each entry of " .. key .. ".corr", core.square(rows)
    if square and square:is_plain(-math.huge, math.huge, math.huge) then
        return square:fill(core.moments(means), "corr")
    end
    return moments.from_pairs(means, function(i, j)
        return check_finite(rows[i][j], what)
    end)
end

---@param fields table
---@param checks table<string, Check>
---@param where string
local function check_fields(fields, checks, where)
    check.table(fields, where)
    for _, key in ipairs(check.sorted_keys(checks)) do
        fields[key] = checks[key](fields[key], where .. "." .. key)
    end
end

---@param inner Check
---@return Check
local function optional(inner)
    return function(value, what)
        if value ~= nil then
            return inner(value, what)
        end
    end
end

---@param fields any
---@param self Model
---@return Report
local function read_report(fields, self)
    local variable = check.integer(1, self.dim)
    check_fields(fields, {
        met = check.boolean, exact = check.boolean, tolerance = check_finite, seconds = check_finite,
        outcome = check.one_of { "met", "missed", "undecided" }, worst_mean = variable,
        max_corr_error = check_finite, max_mean_error = check_finite, steps = check.table,
        tau = optional(check_finite), reason = optional(check.string), worst_pair = optional(check.table),
        corr_standard_error = optional(check_finite), mean_standard_error = optional(check_finite),
        classes = optional(check.row_count), copied = optional(check_mean),
        copied_standard_error = optional(check_finite), distance = optional(check_finite),
        least_distance = optional(check_finite),
    }, "report")
    fields.rows = not fields.exact and check.row_count(fields.rows, "report.rows") or nil
    if fields.worst_pair then
        for k = 1, 2 do
            fields.worst_pair[k] = variable(fields.worst_pair[k], "report.worst_pair")
        end
    end
    for k, line in ipairs(optional(check.table)(fields.tried, "report.tried") or {}) do
        fields.tried[k] = core.clean(check.string(line, "each of report.tried"))
    end
    for _, step in ipairs(fields.steps) do
        check_fields(step, { variable = optional(variable), lambda = check_finite }, "a step")
    end
    fields.family, fields.reason = self.family, fields.reason and core.clean(fields.reason)
    return report.seal(fields, self.names)
end

---@param content string
---@return Model
local function decode(content)
    local document = json.decode(content, model.FILE_FORMAT, model.FILE_VERSION)
    local family = check.one_of(families.names)(document.family, "family")
    local dim = #check.table(document.names, "names")
    local raw = core.model(family, dim, document)
    local self = model.wrap(raw, family, names.complete(document.names, dim))
    if document.target ~= nil and self._uniform then
        local rho = check.number(-1, 1)(check.table(document.target, "target").rho, "target.rho")
        local mean = check_mean(document.target.mean, "target.mean")
        self.target = target.of_uniform({ family = family, mean = mean, rho = rho }, self.names)
    elseif document.target ~= nil and self._structured then
        local key = self._structured.rho and "rho" or "strength"
        local value = check_mean(check.table(document.target, "target")[key], "target." .. key)
        self.target = target.of_structured(check.merge(self._structured, { [key] = value }))
        self.target.names = self.names
    elseif document.target ~= nil then
        self.target = target.wrap(read_moments(document.target, dim, "target"), self.names)
    end
    if document.achieved ~= nil then
        self._achieved = read_moments(document.achieved, dim, "achieved")
    end
    if document.report ~= nil then
        self.report = read_report(document.report, self)
    end
    return self
end

---@param path string
---@return Model
function model_file.load(path)
    local loaded, result = pcall(decode, core.read_text(check.path(path, "the path")))
    if not loaded then
        check.fail("%s is not a usable model file (bitcorr fit -o writes one): %s", path,
            core.clean(tostring(result)))
    end
    return result
end

return model_file
