--- `target:check()`: a verdict, with its proof and its reason.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local explain = require "bitcorr.solve.explain"
local text = require "bitcorr.util.text"
local uniform_verdict = require "bitcorr.solve.uniform_verdict"
local verdict = require "bitcorr.solve.verdict"
local work = require "bitcorr.util.work"

---@class Verdict: Finding
---@field reason string
local meta = { __name = "verdict" }

local CHECKS = check.declare("check", work.checks)

-- By verdict, where its reason does not spell the certificate out.
local target_to_spell = setmetatable({}, { __mode = "k" })

local UNKNOWN = "every pair and triple is possible, no sum was found with too small a variance, and the most "
    .. "suspicious small sets are possible. But no exact fit has these moments, and a full answer takes at "
    .. "most %d variables. A fit may still come close"

---@param self Verdict
---@return string
function meta.__tostring(self)
    local lines = { text.wrap(self.verdict .. ": " .. self.reason, "  ") }
    if self.reach and self.reach < math.huge then
        lines[2] = ("reach: %s (the correlations are possible up to this multiple)"):format(
            text.number(self.reach, math.abs(self.reach - 1) < 1e-6 and 11 or 7))
    end
    local wanted = self.certificate and target_to_spell[self]
    local formula = wanted and explain.quadratic(wanted, self.certificate)
    if formula then
        lines[#lines + 1] = text.wrap(("certificate: %s is never negative, and its mean would be %s"):format(
            formula, text.number(self.certificate.value)), "  ")
    end
    return table.concat(lines, "\n")
end

---@param found Certificate
---@return table
local function public_certificate(found)
    local rows = {}
    for k, row in ipairs(found.coefficients) do
        rows[k] = {}
        for l, value in ipairs(row) do
            rows[k][l] = math.tointeger(value) or value
        end
    end
    return { variables = table.move(found.variables, 1, #found.variables, 1, {}), coefficients = rows,
        constant = math.tointeger(found.constant) or found.constant, value = found.value }
end

---@param self Target
---@param options? {threads: integer?, on_progress: function?}
---@return Verdict
return function(self, options)
    local _ <close> = work.task "check"
    options = check.options(options, CHECKS, "check")
    local by_structure = uniform_verdict(self)
    if by_structure then
        target_to_spell[by_structure] = self
        return setmetatable(by_structure, meta)
    end
    local finding = verdict.full(self, options)
    local result = { verdict = finding.verdict, reach = finding.reach }
    if finding.certificate then
        result.certificate = public_certificate(finding.certificate)
        local why, has_formula = explain.why(self, finding.certificate)
        result.reason = ("%s. %s."):format(why, explain.remedy(self, finding))
        target_to_spell[result] = not has_formula and self or nil
    elseif finding.witness then
        local on_edge = finding.reach == 1 and "; they lie on the edge of what is possible" or ""
        result.reason = finding.witness .. on_edge .. "."
    else
        result.reason = UNKNOWN:format(core.max_program_dim) .. "."
    end
    return setmetatable(result, meta)
end
