--- The distributions of the number of ones that a comparison, a model or a sample gives.
local class = require "bitcorr.util.class"
local handle = require "bitcorr.util.handle"
local ones = require "bitcorr.object.ones"

local tails = {}

--- Data that a target was taken from come first, unless their rows have weights.
---@param rows table[] of a comparison
---@return Tail[]
function tails.of_rows(rows)
    local list, wanted = {}, nil
    for _, row in ipairs(rows) do
        local fitted = handle.record(row.model)
        if fitted and fitted._ones then
            list[#list + 1], wanted = { label = row.family, counts = fitted._ones, met = row.met },
                fitted.target
        end
    end
    if wanted and wanted.data and not wanted.weights then
        table.insert(list, 1, { label = "the data", counts = ones.of(wanted.data, {}) })
    end
    return list
end

--- Nil for a value that has none.
---@param subject any
---@return Tail[]?
function tails.of(subject)
    local kind = class.of(subject)
    if kind == "comparison" then
        return tails.of_rows(subject)
    elseif kind == "model" then
        return { { label = subject.family, counts = ones.of(subject, {}),
            met = subject.report and subject.report.met } }
    elseif kind == "sample" then
        return { { label = "the rows", counts = ones.of(subject, {}) } }
    end
    return kind == "ones" and { { label = "ones", counts = subject } } or nil
end

return tails
