--- The families that the core offers.
local core = require "bitcorr.core"

local families = {
    names = {}, ---@type string[]
    by_name = {}, ---@type table<string, {name: string, max_dim: integer, keys: string[]}>
}

for k, family in ipairs(core.families()) do
    families.names[k] = family.name
    families.by_name[family.name] = family
end

return families
