--- Our JSON files. They are written with keys in a given order, and each list of scalars on one line.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local text = require "bitcorr.util.text"

local json = {}

json.null = {}

local keys_of = setmetatable({}, { __mode = "k" })

--- An object with those of `keys` that `fields` has, in that order.
---@param fields table
---@param keys string[]
---@return table
function json.object(fields, keys)
    local object, present = check.pick(fields, keys), {}
    for _, key in ipairs(keys) do
        present[#present + 1] = fields[key] ~= nil and key or nil
    end
    keys_of[object] = present
    return object
end

---@param list table
---@return boolean
local function has_only_scalars(list)
    for _, item in ipairs(list) do
        if type(item) == "table" then
            return false
        end
    end
    return true
end

---@param value any
---@param indent string
---@return string
local function encode(value, indent)
    local keys = keys_of[value]
    if value == json.null then
        return "null"
    elseif type(value) == "table" and rawlen(value) ~= #value then
        -- The core reads lists raw, and this one makes its entries on demand.
        return encode(table.move(value, 1, #value, 1, {}), indent)
    elseif type(value) ~= "table" or not keys and has_only_scalars(value) then
        return core.encode_json(value)
    end
    local inner, items, flat = indent .. "  ", {}, #indent > 2
    for k, entry in ipairs(keys or value) do
        local item = keys and value[entry]
        items[k] = keys and core.encode_json(entry) .. ": " .. encode(item, inner) or encode(entry, inner)
        flat = flat and keys and (type(item) ~= "table" or item == json.null)
    end
    local body = flat and table.concat(items, ", ")
        or "\n" .. inner .. table.concat(items, ",\n" .. inner) .. "\n" .. indent
    return keys and "{" .. body .. "}" or "[" .. body .. "]"
end

--- Tables are lists, unless they come from `json.object`. Reals get 17 digits.
---@param value any
---@return string
function json.encode(value)
    return encode(value, "") .. "\n"
end

--- An object that says it has this format and version.
---@param content string
---@param format string
---@param version integer
---@return table
function json.decode(content, format, version)
    local document = core.decode_json(content)
    if type(document) ~= "table" or document.format ~= format then
        check.fail('it has no "format": "%s"', format)
    elseif type(document.version) == "number" and document.version > version then
        check.fail("it has version %s, and this bitcorr reads up to %d; use a newer bitcorr",
            text.quote(document.version), version)
    elseif document.version ~= version then
        check.fail("version must be %d, not %s", version, text.quote(document.version))
    end
    return document
end

return json
