--- The families that the core offers.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"

---@class Family
---@field name string
---@field keys string[] of its parameters
---@field fits boolean it can be fitted to a target
---@field closed_margins boolean
---@field mass_is_estimated boolean
---@field is_long boolean its parameters are a mean and a correlation, whatever its size
---@field is_structured boolean it has a mean for each variable, and no matrix; see `structured.lua`
---@field has_table boolean its parameter is a number for each pattern

local families = {
    names = {}, ---@type string[]
    fitted = {}, ---@type string[]
    by_name = {}, ---@type table<string, Family>
}

for k, family in ipairs(core.families()) do
    families.names[k] = family.name
    families.fitted[#families.fitted + 1] = family.fits and family.name or nil
    families.by_name[family.name] = family
end

--- A check for a list of these names.
---@param choices string[]
---@return Check
function families.check_list(choices)
    local checker = check.list_of(check.one_of(choices))
    check.choices[checker] = choices
    return checker
end

--- In a list with a row for each family.
---@param rows {family: string}[]
---@param name any
---@return table?
function families.row_named(rows, name)
    for k = 1, type(name) == "string" and #rows or 0 do
        if rows[k].family == name then
            return rows[k]
        end
    end
end

return families
