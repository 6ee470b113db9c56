--- The families that the core offers.
local core = require "bitcorr.core"

---@class Family
---@field name string
---@field keys string[] of its parameters
---@field fits boolean it can be fitted to a target
---@field closed_margins boolean
---@field mass_is_estimated boolean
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

return families
