--- Taking the means, and other statistics, out of the blocks of a printed matrix.
local names = require "bitcorr.util.names"
local source = require "bitcorr.read.source"

local statistics = {}

local ROLES = {}
for role, words in pairs {
    mean = "mean means m prevalence proportion prob probability",
    matrix = "corr correlation correlations pearsoncorrelation correlationcoefficient pearson's r",
    other = "n std stddev sd stdev std.deviation cov sum count min max 25% 50% 75% p p-value pvalue pval "
        .. "sig sig(2-tailed) sig(1-tailed) covariance sumofsquaresandcross-products df",
} do
    for word in words:gmatch "%S+" do
        ROLES[source.fold(word)] = role
    end
end

--- A word that also names a variable, across the matrix, is that variable.
---@param label string
---@param across table<string, integer>
---@return "mean"|"matrix"|"other"|nil
local function role_of(label, across)
    return not across[label] and ROLES[source.fold(label)] or nil
end

--- SPSS prints a variable's name and then the statistic's; its files and SAS's have them the other
--- way round. With spaces between fields, the two run together.
---@param row Row
---@param columns table<string, integer>
---@return string? name
---@return string? role
local function read_labels(row, columns)
    local name, role
    local first, rest = (row.labels[1] or ""):match "^(%S+) (.*)"
    local run_together = #row.labels == 1 and first and (columns[first] and ROLES[source.fold(rest)]
        or columns[rest] and ROLES[source.fold(first)])
    for _, label in ipairs(run_together and { first, rest } or row.labels) do
        role = role or role_of(label, columns)
        name = label ~= "" and not role_of(label, columns) and label or name
    end
    return name, role
end

---@class NamedNumbers: number[]
---@field names? string[]
---@field lines integer[]

---@param means NamedNumbers
---@param value number|false|nil
---@param name? string
---@param line integer
local function add_mean(means, value, name, line)
    means[#means + 1], means.lines[#means + 1] = value or false, line
    means.names = name and (means.names or {}) or means.names
    if name then
        means.names[#means] = name
    end
end

--- Rows with no name under rows that have one hold p-values or counts, and so do the named rows that
--- come after a heading that says so.
---@param block Block
---@param means NamedNumbers
local function sift_rows(block, means)
    local columns, kept, in_other_section = names.positions(block.columns or {}), 0, false
    for k, row in ipairs(block) do
        local name, role = read_labels(row, columns)
        if role and not block.columns and #row.labels == 1 and #block == #row then
            name, role = row.labels[1], nil
        end
        in_other_section = role == "other" and name ~= nil or in_other_section and not role
        for j = 1, role == "mean" and math.max(#row, #(block.columns or {})) or 0 do
            add_mean(means, row[j], block.columns and block.columns[j], row.line)
        end
        block[k], row.name = nil, name
        if (role or "matrix") == "matrix" and not in_other_section and (name or not block.is_labelled) then
            kept = kept + 1
            block[kept] = row
        end
    end
end

---@param block Block
---@param means NamedNumbers
local function sift_columns(block, means)
    local labels, sifted = {}, false
    for _, row in ipairs(block) do
        labels[row.name or ""] = 1
    end
    for j = #(block.columns or {}), 1, -1 do
        local is_extra = block.is_labelled or #block.columns > #block
        local role = is_extra and role_of(block.columns[j], labels)
        if role and role ~= "matrix" then
            local is_first = role == "mean" and #means == 0
            for _, row in ipairs(block) do
                local value = j <= #row and table.remove(row, j)
                table.remove(row.fields, math.min(row.skip + j, #row.fields + 1))
                if is_first then
                    add_mean(means, value, row.name, row.line)
                end
            end
            table.remove(block.columns, j)
            sifted = true
        end
    end
    local is_summary = sifted and block.is_labelled
    for _, column in ipairs(is_summary and block.columns or {}) do
        is_summary = is_summary and not labels[column] and not tonumber(column:match "^%(?(.-)[.)]?$")
    end
    block.is_summary = is_summary
end

--- Leaves the matrix's own rows, each with its `name`.
---@param found Block[]
---@return Block[]
---@return NamedNumbers? means
function statistics.sift(found)
    local means, kept = { lines = {} }, {}
    for _, block in ipairs(found) do
        sift_rows(block, means)
        sift_columns(block, means)
        kept[#kept + 1] = #block > 0 and not block.is_summary and block or nil
    end
    return kept, #means > 0 and means or nil
end

return statistics
