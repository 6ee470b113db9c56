--- The default family: the first of a fixed list that meets the target, or else the closest.
local build = require "bitcorr.target.build"
local check = require "bitcorr.check"
local core = require "bitcorr.core"
local family = require "bitcorr.fit.family"
local order = require "bitcorr.fit.order"
local report = require "bitcorr.report"
local verdict = require "bitcorr.reach.verdict"

--- Whether a certificate shows that no model can come within the tolerance.
---@param wanted Target
---@param options table
---@return boolean
local function is_hopeless(wanted, options)
    local certificate = verdict.quick(wanted, options).certificate
    local usual = wanted.dim <= core.max_program_dim and core.exact_tolerance or core.estimated_tolerance
    return certificate ~= nil and certificate.least_miss > 2 * (options.tolerance or usual)
end

--- The target, moved half way to what a model attained. Fitted to that, the early rows give way
--- too, which leaves the late ones more room.
---@param attained Model
---@return userdata
local function halfway(attained)
    local wanted = attained.target._moments
    return build.from_pairs(wanted:means(), function(i, j)
        return (wanted:corr(i, j) + attained._achieved:corr(i, j)) / 2
    end)
end

---@class Search
---@field wanted Target
---@field options table
---@field hopeless boolean
---@field first Model
---@field rarest? Model

--- Each gives a model, or nil where it does not apply.
---@type {label: string, fit: fun(search: Search): Model?}[]
local STAGES = {
    { label = "logistic in a better order", fit = function(search)
        local left_to_ising = search.hopeless and search.wanted.dim <= core.max_program_dim
        if search.first.report.repaired and not search.options.order and not left_to_ising then
            local best
            best, search.rarest = order.improve(search.first, search.options, search.hopeless)
            return best
        end
    end },
    { label = "ising", fit = function(search)
        local most = search.hopeless and core.max_program_dim or core.max_table_dim
        return search.wanted.dim <= most and family.fit(search.wanted, "ising", search.options) or nil
    end },
    { label = "gaussian", fit = function(search)
        return family.fit(search.wanted, "gaussian", search.options)
    end },
    { label = "linear", fit = function(search)
        return family.fit(search.wanted, "linear", search.options)
    end },
    { label = "logistic on a moved target", fit = function(search)
        if search.rarest and search.options.approximate and search.options.repair ~= "shrink" then
            return family.fit(search.wanted, "logistic", check.merge(search.options,
                { aim = halfway(search.rarest), order = order.most_correlated_first(search.wanted) }))
        end
    end },
}

---@param wanted Target
---@param options table
---@return Model
return function(wanted, options)
    local first = family.fit(wanted, "logistic", options)
    local best, tried = first, { "logistic: " .. report.headline(first.report) }
    if not first.report.met and options.method ~= "likelihood" then
        local search = { wanted = wanted, options = options, first = first }
        search.hopeless = is_hopeless(wanted, options)
        for _, stage in ipairs((options.approximate or not search.hopeless) and STAGES or {}) do
            local fitted = not best.report.met and stage.fit(search)
            if fitted then
                tried[#tried + 1] = stage.label .. ": " .. report.headline(fitted.report)
                best = family.better(best, fitted)
            end
        end
    end
    best.report.tried = tried
    return best
end
