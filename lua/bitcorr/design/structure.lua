--- The dependence within a cluster, on any of three scales.
local arrays = require "bitcorr.object.arrays"
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local entries = require "bitcorr.read.entries"
local pairs_given = require "bitcorr.read.structure"
local text = require "bitcorr.util.text"

local structure = { scales = { "corr", "latent", "odds_ratio" } }

--- As bc_structure in the core.
---@class ClusterStructure
---@field spec string
---@field scale "corr"|"latent"|"odds_ratio"
---@field within number
---@field between? number
---@field rate? number
---@field subject? number
---@field by_lag? number[]
---@field matrix? string|number[][] as it was given
---@field by_period? number[] that matrix, row after row, once it has been read
---@field needs table<string, boolean> its columns: true if it cannot do without

local KINDS = {
    ar1 = { form = "ar1:R", keys = { "rate" }, needs = { period = false } },
    nested = { form = "nested:W,B", keys = { "within", "between" }, needs = { period = true } },
    decay = { form = "decay:W,RATE", keys = { "within", "rate" }, needs = { period = true } },
    cohort = { form = "cohort:W,B,S", keys = { "within", "between", "subject" },
        needs = { period = true, subject = true } },
    ["cohort-decay"] = { form = "cohort-decay:W,RATE", keys = { "within", "rate" }, subject = 1.0,
        needs = { period = true, subject = true } },
    toeplitz = { form = "toeplitz:R1,R2,…", needs = { period = false } },
    ma1 = { form = "ma1:R", count = 1, needs = { period = false } },
}
local ONE_NUMBER = { keys = { "within" }, needs = {} }
local ALL_FORMS = "one number, ar1:R, nested:W,B, decay:W,RATE, cohort:W,B,S, cohort-decay:W,RATE, "
    .. "toeplitz:R1,R2,… or the file of a matrix by period"

---@param self ClusterStructure
---@param kind table
---@param values number[]
local function set_values(self, kind, values)
    local scale, what = pairs_given.scales[self.scale], "each number of " .. self.spec
    for k, value in ipairs(values) do
        local is_rate = kind.keys and kind.keys[k] == "rate"
        values[k] = check.number(is_rate and math.max(scale.low, -1) or scale.low,
            is_rate and 1 or math.min(scale.high, 1e300))(value, what)
    end
    for k, key in ipairs(kind.keys or {}) do
        self[key] = values[k]
    end
    self.by_lag = not kind.keys and values or nil
end

---@param spec number|string|number[][]
---@param scale string
---@return ClusterStructure
function structure.parse(spec, scale)
    local given = type(spec) == "number" and text.exact(spec)
        or type(spec) == "table" and "a matrix by period"
        or check.string(spec, scale)
    local self = { spec = given, scale = scale, within = 1.0, needs = { period = false } }
    local name, list = given:match "^([%w-]+):(.*)$"
    if type(spec) == "table" or not text.to_number(given) and core.exists(given) then
        self.matrix = spec
        return self
    end
    local kind = not name and ONE_NUMBER
        or KINDS[check.one_of(check.sorted_keys(KINDS))(name:lower(), "a design's structure")]
    local values = pairs_given.numbers(list or given)
    if not values or #values ~= (kind.count or kind.keys and #kind.keys or #values) then
        check.fail("a design's structure is %s, not %s", kind.form or ALL_FORMS, text.quote(spec))
    elseif kind == KINDS.ar1 and scale == "odds_ratio" then
        check.fail "odds ratios have no ar1; give one for each lag, as in toeplitz:4,2,1.5"
    end
    self.needs, self.subject = kind.needs, kind.subject
    set_values(self, kind, values)
    return self
end

--- Sets `by_period`. Returns the matrix's names and size, and for each period whether its diagonal has a
--- value for two rows of that period. A correlation of 1 there is only the usual diagonal.
---@param self ClusterStructure
---@param periods? integer how many the design has
---@return string[]?, integer, boolean[]
function structure.read_matrix(self, periods)
    local scale = pairs_given.scales[self.scale]
    local input = entries.from(self.matrix, self.scale, { scale = self.scale, dim = periods })
    local size, has_diagonal = #input.rows, {}
    self.by_period = {}
    for i = 1, size do
        local own = input.rows[i][i]
        has_diagonal[i] = type(own) == "number" and math.abs(own) < math.huge
            and own ~= (scale.has_unit_diagonal and 1 or 0)
        for j = 1, i do
            local value = (i ~= j or has_diagonal[i]) and entries.entry(input, i, j, scale)
                or scale.independent
            self.by_period[(i - 1) * size + j], self.by_period[(j - 1) * size + i] = value, value
        end
    end
    entries.tell(input)
    return input.names or type(self.matrix) == "table" and arrays.names(self.matrix) or nil, size,
        has_diagonal
end

return structure
