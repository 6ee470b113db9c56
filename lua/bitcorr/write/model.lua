--- Saving a model. docs/files.md describes the format.
local check = require "bitcorr.util.checks"
local families = require "bitcorr.object.families"
local json = require "bitcorr.util.json"
local model = require "bitcorr.object.model"
local names = require "bitcorr.util.names"
local report = require "bitcorr.object.report"

local model_file = {}

---@param raw userdata
---@return table
local function moments_object(raw)
    local means, rows = raw:means(), {}
    for i = 1, #means do
        rows[i] = function() return raw:row(i) end
    end
    return json.object({ mean = means, corr = rows }, { "mean", "corr" })
end

--- The report as `fit --json` prints it and a model file holds it.
---@param fitted Report
---@param extra? table<string, any> more keys, to go first
---@return table
function model_file.report_object(fitted, extra)
    local steps, keys = {}, check.sorted_keys(extra or {})
    for k, step in ipairs(fitted.steps) do
        steps[k] = json.object(step, report.step_keys)
    end
    local fields = check.merge(fitted, { tau = fitted.tau or json.null, steps = steps }, extra)
    local known = names.positions(report.keys)
    table.move(report.keys, 1, #report.keys, #keys + 1, keys)
    for _, key in ipairs(check.sorted_keys(fitted)) do
        if not known[key] then
            table.insert(keys, #keys, key)
        end
    end
    return json.object(fields, keys)
end

---@param self Model
---@param path string
function model_file.save(self, path)
    local keys = { "format", "version", "family", "names", table.unpack(families.by_name[self.family].keys) }
    local fields = check.merge(self._raw:parameters(),
        { format = model.FILE_FORMAT, version = model.FILE_VERSION, family = self.family,
            names = self.names })
    if self._uniform then
        fields.target = self.target and json.object(self.target._uniform, { "mean", "rho" })
    elseif self._structured then
        fields.target = self.target
            and json.object(self.target._structured, { self._structured.rho and "rho" or "strength" })
    else
        fields.target = self.target and moments_object(self.target._moments)
        fields.achieved = self.report and moments_object(model.raw_moments(self))
    end
    fields.report = self.report and model_file.report_object(self.report)
    table.move({ "target", "achieved", "report" }, 1, 3, #keys + 1, keys)
    json.write(check.path(path, "the path"), json.object(fields, keys))
end

return model_file
