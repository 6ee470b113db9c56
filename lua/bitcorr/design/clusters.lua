--- Fitting the clusters that have no closed form, once for each that is distinct.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local explain = require "bitcorr.solve.explain"
local family = require "bitcorr.solve.family"
local fit = require "bitcorr.solve.fit"
local miss = require "bitcorr.solve.miss"
local moments = require "bitcorr.object.moments"
local read_target = require "bitcorr.read.target"
local rounding = require "bitcorr.solve.rounding"
local target = require "bitcorr.object.target"
local text = require "bitcorr.util.text"
local verdict = require "bitcorr.solve.verdict"

local clusters = {}

local MOST_EXTREMES = 1000

--- The same for clusters with the same means and correlations.
---@param design Design
---@param rows integer[]
---@return string
local function signature(design, rows)
    local columns = design._columns
    local parts, first_seen, periods = {}, {}, columns.period
    local origin = periods and not design._structure.by_period and periods[rows[1]] or 0
    for k, row in ipairs(rows) do
        local subject = columns.subject and columns.subject[row] or 0
        first_seen[subject] = first_seen[subject] or k
        parts[k] = string.pack("ddI4", columns.mean[row], periods and periods[row] - origin or 0,
            first_seen[subject])
    end
    return table.concat(parts)
end

--- Lists of clusters that one model can serve.
---@param design Design
---@param chosen integer[]
---@return integer[][]
function clusters.alike(design, chosen)
    local groups, by_signature = {}, {}
    for _, cluster in ipairs(chosen) do
        local key = signature(design, design._raw:rows(cluster))
        if not by_signature[key] then
            by_signature[key] = {}
            groups[#groups + 1] = by_signature[key]
        end
        table.insert(by_signature[key], cluster)
    end
    return groups
end

--- The rows with each period's least and greatest mean, among which any pair out of range shows.
---@param columns DesignColumns
---@param rows integer[]
---@return integer[]
local function extremes(columns, rows)
    local kept, place_of, means = {}, {}, columns.mean
    for _, row in ipairs(rows) do
        local period = columns.period and columns.period[row] or 0
        local place = place_of[period] or #kept + 1
        if means[row] % 1 > 0 and place < MOST_EXTREMES then
            place_of[period] = place
            kept[place] = kept[place] and means[kept[place]] <= means[row] and kept[place] or row
            kept[place + 1] = kept[place + 1] and means[kept[place + 1]] > means[row] and kept[place + 1]
                or row
        end
    end
    return kept
end

---@param design Design
---@param rows integer[]
---@return Target
local function dense_target(design, rows)
    local columns, means, labels = design._columns, {}, {}
    for k, row in ipairs(rows) do
        means[k], labels[k] = columns.mean[row], columns.label(row) .. (row == rows[k - 1] and "'" or "")
    end
    local wanted = target.wrap(moments.from_pairs(means, function(i, j)
        local a, b, period, subject = rows[i], rows[j], columns.period, columns.subject
        return design._raw:value(period and period[a] or 0, period and period[b] or 0,
            subject and subject[a] == subject[b])
    end, design._structure.scale), labels)
    wanted._is_latent = design._structure.scale == "latent"
    return wanted
end

---@param design Design
---@param rows integer[]
---@return boolean
local function is_exchangeable(design, rows)
    local means = design._columns.mean
    for _, row in ipairs(rows) do
        if means[row] ~= means[rows[1]] or means[row] % 1 == 0 then
            return false
        end
    end
    return not design._columns.period
end

---@param design Design
---@param cluster integer
---@return string
function clusters.name(design, cluster)
    return "cluster " .. text.quote(design._columns.cluster_names[cluster])
end

--- Its variables are the cluster's rows. One that is too large for a matrix is an error, unless a
--- few of its rows show it to be impossible.
---@param design Design
---@param cluster integer
---@param options table
---@return Target
function clusters.target(design, cluster, options)
    local rows = design._raw:rows(cluster)
    if #rows > core.max_program_dim and is_exchangeable(design, rows) then
        return read_target { mean = design._columns.mean[rows[1]], dim = #rows,
            [design._structure.scale] = design._structure.within }
    elseif #rows <= core.max_dim then
        return dense_target(design, rows)
    end
    local few = not options.approximate and dense_target(design, extremes(design._columns, rows))
    return few and rounding.refusal(few, options) and few
        or check.fail("%s has %s, and no closed form; then it can have at most %s. Split it; or for one "
            .. "long series, leave out the design, and give its means with toeplitz",
            clusters.name(design, cluster), text.plural(#rows, "row"), text.count(core.max_dim))
end

--- Past the size of exact logistic fits, the families with exact moments come first.
---@param wanted Target
---@param options table
---@return Model
function clusters.fit(wanted, options)
    if (options.family or "auto") == "auto" and wanted.dim > core.max_program_dim then
        local fitted = family.fit(wanted, wanted._uniform and "exchangeable" or "gaussian",
            rounding.aimed(wanted, options))
        if fitted.report.met or wanted._uniform then
            return fitted
        end
    end
    return fit.closest(wanted, options)
end

--- The miss, and for an impossible cluster what it allows.
---@param fitted Model
---@param options table
---@return string
function clusters.describe_miss(fitted, options)
    local wanted = fitted.target
    local finding = fitted.report.miss == "impossible" and not wanted._uniform
        and verdict.full(wanted, options)
    return miss.of_model(fitted).text .. (finding and ". " .. explain.what_works(wanted, finding) or "")
end

return clusters
