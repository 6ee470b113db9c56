--- The model of a whole design, which draws any number of replicates.
local check = require "bitcorr.util.checks"
local clusters = require "bitcorr.design.clusters"
local core = require "bitcorr.core"
local handle = require "bitcorr.util.handle"
local miss = require "bitcorr.solve.miss"
local names = require "bitcorr.util.names"
local report = require "bitcorr.object.report"
local rounding = require "bitcorr.solve.rounding"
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
---@field _parts Part[]
local meta = handle.class "design_model"

---@class Part one fit, and the clusters that it serves
---@field clusters integer[]
---@field raw userdata
---@field report Report

--- The clusters that need a fit, and the error and the family of the others.
---@param self DesignModel
---@return integer[]
---@return number
---@return string?
local function open_clusters(self)
    if self._has_closed then
        local open, worst, forms = self.design._raw:open()
        local used = check.sorted_keys(forms)
        return open, worst, used[2] and "mixed" or used[1]
    end
    local all = {}
    for cluster = 1, self.design.clusters do
        all[cluster] = cluster
    end
    return all, 0.0
end

--- Fits each group of like clusters. It stops at one that is refused: without `approximate` for a pair out
--- of range, and with `until_miss` for any miss.
---@param design Design
---@param open integer[]
---@param options table
---@param until_miss? boolean
---@return Part[]
---@return {clusters: integer[], model: Model, out_of_range: string?, refused: boolean?}? worst of the misses
local function fit_parts(design, open, options, until_miss)
    local parts, worst, largest, has_noted = {}, nil, 0, false
    for _, group in ipairs(clusters.alike(design, open)) do
        local wanted = clusters.target(design, group[1], options)
        local fitted = clusters.fit(wanted, options)
        local found = fitted.report
        local out_of_range = rounding.refusal(wanted, options)
            or not found.met and not options.approximate and target.impossible_pair(wanted) or nil
        has_noted = has_noted or found.met and not out_of_range
            and rounding.note(wanted, clusters.name(design, group[1]))
        parts[#parts + 1] = { clusters = group, raw = fitted._raw, report = found }
        if out_of_range or until_miss and not found.met then
            return parts, { clusters = group, model = fitted, out_of_range = out_of_range, refused = true }
        elseif not found.met and (not worst or found.max_corr_error > largest) then
            worst = { clusters = group, model = fitted }
        end
        largest = math.max(largest, found.max_corr_error)
    end
    return parts, worst
end

---@param design Design
---@param worst table from `fit_parts`
---@param options table
---@return string
local function describe_worst(design, worst, options)
    local count = #worst.clusters
    local others = count > 1 and (" (and %s like it)"):format(text.count(count - 1)) or ""
    local why = worst.out_of_range and miss.of_pair(worst.out_of_range).text
        or clusters.describe_miss(worst.model, options)
    return ("%s%s: %s"):format(clusters.name(design, worst.clusters[1]), others, why)
end

--- If the report says `refused`, the model cannot draw.
---@param design Design
---@param options table checked already
---@param until_miss? boolean
---@return DesignModel
local function closest(design, options, until_miss)
    local start = core.seconds()
    local self = { design = design, _has_closed = (options.family or "auto") == "auto" }
    local open, closed_error, closed_family = open_clusters(self)
    local parts, worst = fit_parts(design, open, options, until_miss)
    local whole = { clusters = design.clusters, max_corr_error = closed_error, family = closed_family }
    if worst then
        whole.refused, whole.reason = worst.refused, describe_worst(design, worst, options)
        whole.miss = worst.out_of_range and "impossible" or worst.model.report.miss
        whole.worst_cluster = core.clean(tostring(design._columns.cluster_names[worst.clusters[1]]))
    end
    whole.seconds = core.seconds() - start
    self._parts, self.report = parts, report.of_design(whole, parts)
    return setmetatable(self, meta)
end

---@param self DesignModel
---@return Miss?
local function miss_of(self)
    local found = self.report
    if found.met then
        return nil
    elseif found.refused then
        return { kind = "out_of_range", text = found.reason }
    elseif found.missed_clusters == 1 then
        return { kind = "short", text = found.reason }
    end
    return { kind = "short", text = ("%s miss the target; the worst is %s"):format(
        text.plural(found.missed_clusters, "cluster"), found.reason) }
end

--- As `fit.request` for a target. A command that would refuse any miss stops at the first.
---@param design Design
---@param options table checked already
---@param caller Caller
---@return DesignModel
---@return boolean accepted
function design_model.request(design, options, caller)
    local self = closest(design, options, caller == "command" and not options.approximate)
    return self, miss.settle(miss_of(self), options, caller)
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
---@param self DesignModel
---@param count? integer
---@param options? {seed: integer?, threads: integer?, on_progress: function?}
---@return Sample
function design_model.sample(self, count, options)
    if type(count) == "table" and options == nil then
        count, options = nil, count
    end
    return draw(self, count, check.options(options, SAMPLE_CHECKS, "sample"))
end

--- Writes the design's own columns, and then those that `sample` would give. Returns the seed.
---@param self DesignModel
---@param count? integer
---@param path string
---@param options? {seed: integer?, format: string?, threads: integer?, on_progress: function?}
---@return integer
function design_model.stream(self, count, path, options)
    options = check.options(options, STREAM_CHECKS, "stream")
    local rows, leading = draw(self, count, options), self.design._columns.leading
    row_file.write(rows, row_file.describe(path, options.format, names.apart_from(rows.names, leading.names),
        leading), options)
    return rows.seed
end

---@param self DesignModel
---@return string
function meta.__tostring(self)
    local found, closed = self.report, self.design.clusters
    for _, part in ipairs(self._parts) do
        closed = closed - #part.clusters
    end
    local why = found.met and "" or "\n" .. text.wrap("  " .. miss_of(self).text, "    ")
    return ("model of a %s\n%s%s"):format(tostring(self.design), text.table({
        { "  target", found.met and "met" or "missed" },
        { "  worst correlation error", text.number(found.max_corr_error, 3)
            .. (found.exact and "" or " (estimated)") },
        { "  clusters in closed form", text.count(closed) },
        { "  fits for the others", text.count(found.fits) },
    }, { [2] = true }), why)
end

return design_model
