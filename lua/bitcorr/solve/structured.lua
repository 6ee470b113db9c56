--- The fit and the verdict of a long target with a mean for each variable. One factor is a closed form. A
--- series has two constructions; where neither reaches it, its correlations are weakened until one does, and
--- short stretches of it are searched for a proof that nothing could.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local explain = require "bitcorr.solve.explain"
local model = require "bitcorr.object.model"
local refute = require "bitcorr.solve.refute"
local report = require "bitcorr.object.report"
local structured = require "bitcorr.object.structured"
local target = require "bitcorr.object.target"
local text = require "bitcorr.util.text"
local verdict = require "bitcorr.solve.verdict"
local work = require "bitcorr.util.work"

local solve = {}

local ACCURACY, OWN_SCALE_ACCURACY, SHORT_STRETCH, LONG_STRETCH = 1e-3, 0.01, 12, 300

--- Latent correlations ask for the tails of normals. Otherwise shocks are the quicker, and go further.
---@param asked Structured
---@return string[]
function solve.families(asked)
    return asked.rho and { "factor" } or asked.scale == "latent" and { "banded", "shocks" }
        or { "shocks", "banded" }
end

---@param asked Structured
---@param family string
---@param strength number
---@return userdata?
local function construct(asked, family, strength)
    -- A failed try leaves arrays as long as the series.
    collectgarbage()
    return (work.attempt(function()
        return core.model(family, #asked.means, check.merge(asked, { strength = strength }))
    end))
end

--- The strongest model of these families, and its family and strength.
---@param asked Structured
---@param families string[]
---@return userdata, string, number
local function strongest(asked, families)
    local high = asked.rho and 1 or math.min(1, structured.survey(asked).reach * (1 + 1e-9))
    for _, family in ipairs(high == 1 and families or {}) do
        local raw = construct(asked, family, 1)
        if raw then
            return raw, family, 1
        end
    end
    local best, low = families[1], 0
    for _, family in ipairs(families) do
        local ceiling, strength = high, low + ACCURACY * high
        while ceiling - low > ACCURACY * high / 2 do
            if construct(asked, family, strength) then
                best, low = family, strength
            else
                ceiling = strength
            end
            strength = (low + ceiling) / 2
        end
    end
    return core.model(best, #asked.means, check.merge(asked, { strength = low })), best, low
end

--- Stretches of times that the lags tie together, about the least mean and the greatest.
---@param asked Structured
---@param length integer
---@return integer[][]
local function stretches(asked, length)
    local means, stride, least, most, found = asked.means, 0, 1, 1, {}
    for lag, value in ipairs(asked.by_lag) do
        local other = value ~= (asked.scale == "odds_ratio" and 1 or 0) and lag or 0
        while other > 0 do
            stride, other = other, stride % other
        end
    end
    for i, mean in ipairs(means) do
        least, most = mean < means[least] and i or least, mean > means[most] and i or most
    end
    stride = math.max(stride, 1)
    length = math.min(length, (#means - 1) // stride + 1)
    for k, centre in ipairs { least, most ~= least and most or nil } do
        local first = math.max(1, math.min(centre - length // 2 * stride, #means - (length - 1) * stride))
        found[k] = {}
        for place = 1, length do
            found[k][place] = first + (place - 1) * stride
        end
    end
    return found
end

---@class Refutation
---@field certificate Certificate in the whole target's numbers
---@field why string

---@param wanted Target
---@param variables integer[]
---@return Refutation?
local function refute_stretch(wanted, variables)
    local part = target.part(wanted, variables)
    local certificate = part.dim <= SHORT_STRETCH and verdict.quick(part).certificate
        or part.dim > SHORT_STRETCH and work.run({}, function(run)
            return core.refute(part._moments, "triples", run) or core.refute(part._moments, "eigenvalue", run)
        end)
    if not certificate then
        return nil
    end
    local why, places = explain.why(part, certificate), {}
    for k, place in ipairs(certificate.variables) do
        places[k] = variables[place]
    end
    return { certificate = check.merge(certificate, { variables = places }), why = why }
end

---@param wanted Target
---@return Refutation?
local function refutation(wanted)
    local asked = wanted._structured
    local survey = structured.survey(asked)
    for _, list in ipairs { { survey.count > 0 and survey.pair or nil }, stretches(asked, SHORT_STRETCH),
            stretches(asked, LONG_STRETCH) } do
        for _, variables in ipairs(list) do
            local found = refute_stretch(wanted, variables)
            if found then
                return found
            end
        end
    end
end

--- Correlations do not shrink in step with values on another scale, so those get a search of their own.
---@param asked Structured
---@param families string[]
---@return number
local function reach_on_own_scale(asked, families)
    local low, high = 0, 1
    while high - low > OWN_SCALE_ACCURACY do
        local middle, is_reached = (low + high) / 2, false
        local weaker = structured.weakened(asked, middle)
        for _, family in ipairs(structured.survey(weaker).count == 0 and families or {}) do
            is_reached = is_reached or construct(weaker, family, 1) ~= nil
        end
        low, high = is_reached and middle or low, is_reached and high or middle
    end
    return low
end

---@param asked Structured
---@param families string[]
---@param strength number
---@return string
local function what_is_reached(asked, families, strength)
    local start = "a series this long can be drawn with every correlation multiplied by "
        .. text.rounded(strength, math.floor)
    if asked.scale == "corr" then
        return ("%s, which is %s"):format(start, structured.spec(structured.weakened(asked, strength)))
    end
    return ("%s (those of the 0/1 values); on the scale given, %s can be drawn"):format(start,
        structured.spec(structured.weakened(asked, reach_on_own_scale(asked, families))))
end

--- Fits one of `families`. The report is complete, with the cause of any miss.
---@param wanted Target
---@param families string[]
---@param options table
---@return Model
function solve.fit(wanted, families, options)
    local asked, start = wanted._structured, core.seconds()
    local raw, family, strength = work.run(options, function() return strongest(asked, families) end)
    local measured = { family = family, tolerance = options.tolerance or core.exact_tolerance, tau = strength,
        max_corr_error = 0.0, worst_pair = { 1, 2 }, max_mean_error = 0.0, worst_mean = 1,
        repaired = strength < 1 }
    if asked.by_lag then
        measured.max_corr_error, measured.worst_pair = work.run(options, function()
            return core.measure_series(raw)
        end)
    end
    measured.seconds = core.seconds() - start
    local fitted = model.wrap(raw, family, wanted.names,
        check.merge(asked, { strength = asked.by_lag and strength }))
    fitted.target = wanted
    fitted.report = report.of_construction(measured, wanted.names, function()
        local proof = refutation(wanted)
        return proof and proof.why, what_is_reached(asked, families, strength)
    end)
    return fitted
end

--- The fields of a verdict. Nil where the matrix can tell more.
---@param wanted Target
---@return table?
function solve.verdict(wanted)
    local asked = wanted._structured
    local _, family, strength = strongest(asked, solve.families(asked))
    local high = asked.by_lag and structured.survey(asked).reach or math.huge
    if strength == 1 then
        return { verdict = "feasible", reason = ("the %s family has these moments."):format(family),
            reach_bounds = { 1.0, math.max(high, 1.0) } }
    elseif wanted.dim <= core.max_dim then
        return nil
    end
    local proof, reached = refutation(wanted), what_is_reached(asked, solve.families(asked), strength)
    high = math.min(high, proof and refute.reach_at_most(proof.certificate) or high)
    return { verdict = proof and "infeasible" or "unknown", certificate = proof and proof.certificate,
        reach_bounds = { strength, math.max(strength, high) },
        reason = ("%s; %s."):format(proof and proof.why
            or "no construction has these moments, and no stretch of the series proves them impossible",
            reached) }
end

return solve
