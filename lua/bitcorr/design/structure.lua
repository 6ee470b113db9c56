--- The correlations within a cluster.
local check = require "bitcorr.util.checks"
local numbers = require("bitcorr.read.structure").numbers
local text = require "bitcorr.util.text"

local structure = {}

--- As bc_structure in the core.
---@class ClusterStructure
---@field spec string
---@field within number
---@field between? number
---@field rate? number
---@field subject? number
---@field needs table<string, boolean> its columns: true if it cannot do without

local KINDS = {
    ar1 = { form = "ar1:R", keys = { "rate" }, needs = { period = false } },
    nested = { form = "nested:W,B", keys = { "within", "between" }, needs = { period = true } },
    decay = { form = "decay:W,RATE", keys = { "within", "rate" }, needs = { period = true } },
    cohort = { form = "cohort:W,B,S", keys = { "within", "between", "subject" },
        needs = { period = true, subject = true } },
}

local check_corr = check.number(-1, 1)

---@param spec number|string
---@return ClusterStructure
function structure.parse(spec)
    local given = type(spec) == "number" and text.exact(spec) or check.string(spec, "corr")
    local name, list = given:match "^(%w+):(.*)$"
    local kind = not name and { form = "R", keys = { "within" }, needs = {} }
        or KINDS[check.one_of(check.sorted_keys(KINDS))(name:lower(), "a design's structure")]
    local values = numbers(list or given)
    if not values or #values ~= #kind.keys then
        check.fail("a design's correlation is %s, not %s",
            name and kind.form or "one number, ar1:R, nested:W,B, decay:W,RATE or cohort:W,B,S",
            text.quote(spec))
    end
    local self = { spec = given, within = 1.0, needs = kind.needs }
    for k, key in ipairs(kind.keys) do
        self[key] = check_corr(values[k], "each number of " .. given)
    end
    return self
end

return structure
