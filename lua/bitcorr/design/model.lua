--- The model of a whole design, which draws any number of replicates.
local check = require "bitcorr.util.checks"
local class = require "bitcorr.util.class"
local clusters = require "bitcorr.design.clusters"
local core = require "bitcorr.core"
local names = require "bitcorr.util.names"
local notes = require "bitcorr.util.notes"
local row_file = require "bitcorr.write.rows"
local sample = require "bitcorr.object.sample"
local target = require "bitcorr.object.target"
local text = require "bitcorr.util.text"
local work = require "bitcorr.util.work"

local design_model = {}

---@class DesignModel
---@field design Design
---@field report table
---@field _has_closed boolean
---@field _parts {clusters: integer[], raw: userdata}[]
local DesignModel = {}
local meta = class.new("design_model", DesignModel)

---@param self DesignModel
---@param group integer[]
---@param why string
local function note_miss(self, group, why)
    local others = #group > 1 and (" (and %s like it)"):format(text.count(#group - 1)) or ""
    self.report.reason = ("%s%s: %s"):format(clusters.name(self.design, group[1]), others, why)
    self.report.worst_cluster = tostring(self.design._columns.cluster_names[group[1]])
end

---@param self DesignModel
---@param group integer[]
---@param fitted Model
---@param options table
local function add_part(self, group, fitted, options)
    local whole, part = self.report, fitted.report
    if not part.met and (whole.met or part.max_corr_error > whole.max_corr_error) then
        note_miss(self, group, clusters.describe_miss(fitted, options))
    end
    whole.met, whole.exact = whole.met and part.met, whole.exact and part.exact
    whole.max_corr_error = math.max(whole.max_corr_error, part.max_corr_error)
    whole.max_mean_error = math.max(whole.max_mean_error, part.max_mean_error)
    whole.missed_clusters = whole.missed_clusters + (part.met and 0 or #group)
    whole.family = (whole.family == nil or whole.family == fitted.family) and fitted.family or "mixed"
    self._parts[#self._parts + 1] = { clusters = group, raw = fitted._raw }
end

--- The clusters that need a fit, and the error and the family of the others.
---@param self DesignModel
---@return integer[]
---@return number
---@return string?
local function open_clusters(self)
    if self._has_closed then
        local open, worst, regressed = self.design._raw:open()
        local closed = self.design.clusters - #open
        local name = regressed == 0 and "effects" or regressed == closed and "linear" or "mixed"
        return open, worst, closed > 0 and name or nil
    end
    local all = {}
    for cluster = 1, self.design.clusters do
        all[cluster] = cluster
    end
    return all, 0.0
end

--- It neither warns nor refuses. Without `approximate` it stops at a pair out of range, and with
--- `until_miss` at any miss; the report then says `refused`, and the model cannot draw.
---@param design Design
---@param options table checked already
---@param until_miss? boolean
---@return DesignModel
function design_model.closest(design, options, until_miss)
    local start = core.seconds()
    local self = { design = design, _parts = {}, _has_closed = (options.family or "auto") == "auto" }
    local open, closed_error, closed_family = open_clusters(self)
    local report = { met = true, exact = true, max_corr_error = closed_error, max_mean_error = 0.0,
        clusters = design.clusters, missed_clusters = 0, steps = {}, family = closed_family }
    self.report = report
    for _, group in ipairs(clusters.alike(design, open)) do
        local wanted = clusters.target(design, group[1], options)
        local impossible = not options.approximate and target.impossible_pair(wanted)
        add_part(self, group, clusters.fit(wanted, options), options)
        if impossible then
            note_miss(self, group, "the target is impossible: " .. impossible)
        end
        if impossible or until_miss and not report.met then
            report.met, report.refused = false, true
            break
        end
    end
    report.fits, report.seconds = #self._parts, core.seconds() - start
    return setmetatable(self, meta)
end

---@param self DesignModel
---@return string
function design_model.describe_miss(self)
    local count = self.report.missed_clusters
    return (count > 1 and not self.report.refused and ("%s miss the target; the worst is "):format(
        text.plural(count, "cluster")) or "") .. self.report.reason
end

--- As `fit` for a target.
---@param design Design
---@param options table checked already
---@return DesignModel
function design_model.fit(design, options)
    local self = design_model.closest(design, options)
    if self.report.refused then
        check.fail("%s. For the closest model, set approximate = true", self.report.reason)
    elseif not self.report.met and not options.approximate then
        notes.warn("%s. To accept that, set approximate = true", design_model.describe_miss(self))
    end
    return self
end

local check_replicates = check.integer(1, core.max_long_dim)
local SAMPLE_CHECKS = check.merge(work.checks, { seed = check.seed })
local STREAM_CHECKS = check.merge(SAMPLE_CHECKS, row_file.checks)

---@param self DesignModel
---@param count? integer
---@param options table
---@return Sample
local function draw(self, count, options)
    local seed, raw, labels = options.seed or work.fresh_seed(), self.design._raw, { "y" }
    for k = 1, count ~= nil and check_replicates(count, "the number of replicates") or 0 do
        labels[k] = "y" .. k
    end
    return work.run(options, function(run)
        local bits = raw:draw(#labels, seed, self._has_closed, run)
        for _, part in ipairs(self._parts) do
            raw:draw_model(bits, part.clusters, part.raw, seed, run)
        end
        return sample.wrap(bits, labels, seed)
    end)
end

--- A row for each of the design's, and a column for each replicate: `y`, or with a count `y1` and on.
---@param count? integer
---@param options? {seed: integer?, threads: integer?, on_progress: function?}
---@return Sample
function DesignModel:sample(count, options)
    if type(count) == "table" and options == nil then
        count, options = nil, count
    end
    return draw(self, count, check.options(options, SAMPLE_CHECKS, "sample"))
end

--- Writes the design's own columns, and then those that `sample` would give. Returns the seed.
---@param count? integer
---@param path string
---@param options? {seed: integer?, format: string?, threads: integer?, on_progress: function?}
---@return integer
function DesignModel:stream(count, path, options)
    options = check.options(options, STREAM_CHECKS, "stream")
    local rows, leading = draw(self, count, options), self.design._columns.leading
    sample.write(rows, row_file.describe(path, options.format, names.apart_from(rows.names, leading.names),
        leading), options)
    return rows.seed
end

---@param self DesignModel
---@return string
function meta.__tostring(self)
    local report, closed = self.report, self.design.clusters
    for _, part in ipairs(self._parts) do
        closed = closed - #part.clusters
    end
    local miss = report.met and "" or "\n" .. text.wrap("  " .. design_model.describe_miss(self), "    ")
    return ("model of a %s\n%s%s"):format(tostring(self.design), text.table({
        { "  target", report.met and "met" or "missed" },
        { "  worst correlation error", text.number(report.max_corr_error, 3)
            .. (report.exact and "" or " (estimated)") },
        { "  clusters in closed form", text.count(closed) },
        { "  fits for the others", text.count(report.fits) },
    }, { [2] = true }), miss)
end

return design_model
