--- Classes whose methods say so when they are called with a dot in place of a colon.
local check = require "bitcorr.util.checks"

local class = {
    method_names = setmetatable({}, { __mode = "k" }), ---@type table<function, string>
}

---@class Class
---@field __name string
---@field methods table<string, function>
---@field fields? fun(self: table): string[] the names that `field` knows, for completion

---@param meta Class
---@param key string
---@param method function
---@return function
local function guarded(meta, key, method)
    local taken = debug.getinfo(method, "u").nparams - 1
    return function(self, ...)
        if getmetatable(self) ~= meta then
            check.fail("call this method with a colon: %s:%s(...)", meta.__name, key)
        elseif type((select(taken + 1, ...))) == "table" then
            check.fail("%s:%s takes no options there; leave the table out", meta.__name, key)
        end
        return method(self, ...)
    end
end

--- The metatable of a class.
---@param name string
---@param methods table<string, function> later additions count too
---@param field? fun(self: table, key: any): any looks up what is not a method
---@return Class
function class.new(name, methods, field)
    local meta = { __name = name, methods = methods }
    local cache = {}
    meta.__index = function(self, key)
        if methods[key] then
            cache[key] = cache[key] or guarded(meta, key, methods[key])
            class.method_names[cache[key]] = key
            return cache[key]
        end
        return field and field(self, key)
    end
    return meta
end

--- The name of a value's class, or nil.
---@param value any
---@return string?
function class.of(value)
    local meta = getmetatable(value)
    return type(meta) == "table" and meta.methods and meta.__name or nil
end

---@param name string
---@param maker string the way to get one
---@return Check
function class.check(name, maker)
    return check.that(("a %s, from %s"):format(name, maker), function(value)
        return class.of(value) == name and value or nil
    end)
end

return class
