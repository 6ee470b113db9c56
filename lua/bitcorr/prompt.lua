--- What happens to an entry at the prompt.
local core = require "bitcorr.core"
local notes = require "bitcorr.notes"
local script = require "bitcorr.script"
local text = require "bitcorr.text"

local prompt = {}

local load_chunk = load
local ENTRIES_SHOWN, DEPTH_SHOWN = 20, 2

--- A plain table is shown by its contents, not by its address.
---@param value any
---@param depth integer
---@return string
local function show(value, depth)
    local meta = getmetatable(value)
    if type(value) ~= "table" then
        return depth > 0 and type(value) == "string" and text.quote(value) or tostring(value)
    elseif type(meta) == "table" and meta.__tostring then
        return depth > 0 and "<" .. (meta.__name or "object") .. ">" or tostring(value)
    elseif depth >= DEPTH_SHOWN then
        return "{…}"
    end
    local items, fields = {}, {}
    for key, item in pairs(value) do
        if #items + #fields == ENTRIES_SHOWN then
            fields[#fields + 1] = "…"
            break
        elseif key == #items + 1 then
            items[key] = show(item, depth + 1)
        else
            fields[#fields + 1] = core.clean(tostring(key)) .. " = " .. show(item, depth + 1)
        end
    end
    table.sort(fields)
    table.move(fields, 1, #fields, #items + 1, items)
    local line = table.concat(items, ", ")
    return depth == 0 and #line > 78 and "{\n  " .. table.concat(items, ",\n  ") .. "\n}"
        or "{" .. line .. "}"
end

---@param ... any
local function echo(...)
    local values = table.pack(...)
    if values.n == 0 then
        return
    end
    _G._ = values[1]
    for k = 1, values.n do
        values[k] = show(values[k], 0)
    end
    local line = table.concat(values, "\t")
    print(line:find "\n" and table.concat(values, "\n") or line)
end

--- An entry is tried as an expression first.
---@param entry string
---@return function? chunk
---@return string? message nil if the entry only needs more lines
local function compile(entry)
    local expression, expression_fault = load_chunk("return " .. entry, "=input")
    if expression then
        return expression
    end
    local statement, fault = load_chunk(entry, "=input")
    local unfinished = not statement and (fault:find "<eof>$" or expression_fault:find "near <eof>$")
    return statement, not unfinished and fault or nil
end

--- Runs an entry and shows its value. False if the entry needs more lines.
---@param entry string
---@return boolean
function prompt.evaluate(entry)
    local chunk, fault = compile(entry)
    if chunk then
        if entry:find "^%s*local%s[^\n]*$" then
            notes.note "a local lasts for one entry; leave the word out to keep the variable"
        end
        local succeeded, message = script.call(function() echo(chunk()) end)
        fault = not succeeded and message or nil
    end
    if fault then
        io.stdout:flush()
        io.stderr:write("error: ", (fault:gsub("^input:1: ", "")), "\n")
    end
    return chunk ~= nil or fault ~= nil
end

return prompt
