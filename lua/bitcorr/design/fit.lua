--- `bitcorr.fit`, which takes a target or a design.
local check = require "bitcorr.util.checks"
local class = require "bitcorr.util.class"
local fit = require "bitcorr.solve.fit"

---@param wanted Target|Design
---@param options? table see docs/lua.md
---@return Model|DesignModel
return function(wanted, options)
    if class.of(wanted) ~= "design" then
        return fit.fit(wanted, options)
    end
    local design_model = require "bitcorr.design.model"
    return (design_model.request(wanted, check.options(options, fit.checks, "fit"), "lua"))
end
