--- `target:check()`: a verdict, with its proof and its reason.
local check = require "bitcorr.util.checks"
local family = require "bitcorr.solve.family"
local handle = require "bitcorr.util.handle"
local structured = require "bitcorr.solve.structured"
local uniform_verdict = require "bitcorr.solve.uniform_verdict"
local verdict = require "bitcorr.solve.verdict"
local verdict_words = require "bitcorr.solve.verdict_words"
local witness = require "bitcorr.solve.witness"
local work = require "bitcorr.util.work"

local possible = {}

possible.checks = check.declare("check",
    check.merge(work.checks, { effort = check.number(0.01, 1000), witness = check.boolean }))

--- A model of a target that has been found possible. It is an error if none can be found.
---@param wanted Target
---@param options table
---@return Model
function possible.witness(wanted, options)
    if uniform_verdict(wanted) then
        return (family.fit(wanted, wanted._uniform.family, {}))
    elseif wanted._structured then
        local fitted = structured.fit(wanted, structured.families(wanted._structured), {})
        if fitted.report.met then
            return fitted
        end
    end
    local finding = verdict.full(wanted, options)
    finding.model = finding.model or work.run(options, function(run)
        return witness.of_possible(wanted, run)
    end)
    return finding.model or check.fail("the target is possible, but no model with its moments was found "
        .. "within the budget; try a larger effort, or check its uncorrelated groups one at a time")
end

--- Should Ctrl-C stop the search, `show` gets what it had found.
---@param wanted Target
---@param options table checked already
---@param show fun(found: Verdict)
---@return Verdict
function possible.search(wanted, options, show)
    local by_structure = wanted._structured and structured.verdict(wanted) or uniform_verdict(wanted)
    if by_structure then
        return verdict_words.of_fields(wanted, by_structure)
    end
    local _ <close> = work.if_interrupted(function()
        local finding = verdict.so_far(wanted)
        if finding then
            show(verdict_words.of(wanted, finding, true))
        end
    end)
    return verdict_words.of(wanted, verdict.full(wanted, options))
end

---@param self Target
---@param options? {effort: number?, witness: boolean?, threads: integer?, on_progress: function?}
---@return Verdict
function possible.check(self, options)
    options = check.options(options, possible.checks, "check")
    local _ <close> = work.task "check"
    local found = possible.search(self, options, print)
    if options.witness and found.verdict == "feasible" then
        found.witness = handle.of(possible.witness(self, options))
    end
    return found
end

return possible
