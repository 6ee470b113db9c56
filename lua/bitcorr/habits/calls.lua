--- Calls that are Lua in form and R or Python in meaning: c(1, 2), write.csv(x), m.sample(10), x[[1]] and
--- help(homotopy). Each is rewritten only where Lua could do nothing but fail.
local class = require "bitcorr.util.class"
local public = require "bitcorr.util.public"
local scope = require "bitcorr.habits.scope"
local tokens = require "bitcorr.habits.tokens"
local words = require "bitcorr.habits.words"

local calls = {}

local TAKES_A_WORD = { help = true, demo = true, layout = true }

--- The names that the entry makes local somewhere. They are left alone everywhere in it.
---@param tree Token
---@return table<string, boolean>
function calls.locals(tree)
    local found = {}
    tokens.walk(tree, function(group)
        local declaring = false
        for _, token in ipairs(group.items) do
            if token.kind == "keyword" then
                declaring = token.text == "local" or token.text == "for" or token.text == "function"
            elseif declaring then
                for _, name in ipairs(token.items or { token }) do
                    found[name.text] = true
                end
                declaring = token.kind == "name" or token.text:find "^[.,:]$" ~= nil
            end
        end
    end)
    return found
end

--- R has dots in its names, and Python in its modules' functions.
---@param items Token[]
---@param k integer
local function rewrite_function(items, k)
    local last = k
    while _G[items[k].text] == nil and items[last + 2] and items[last + 1].text == "." do
        last = last + 2
    end
    local name = tokens.spell(items, k, last):gsub("%.", "_")
    if tokens.is_arguments(items[last + 1]) and not scope.is_callable(_G[name]) and words.has(name) then
        tokens.replace(items, k, last, "bc.r." .. name)
    end
end

--- Lua's own m.sample(m, 10) stays.
---@param items Token[]
---@param k integer the place of the name after the dot
---@param is_lua boolean
---@param locals table<string, boolean>
local function rewrite_method(items, k, is_lua, locals)
    local first = tokens.value_start(items, k - 2)
    local path, arguments = tokens.spell(items, first, k - 2), items[k + 1].items
    local kind = path:find "^[%w_.]+$" and not locals[items[first].text] and class.of(scope.value_at(path))
    local own = arguments and arguments[1] and tokens.spell(tokens.parts(items[k + 1])[1])
    local is_method = kind and (public.methods[kind] or {})[items[k].text]
        or not is_lua and path:find "[)}]$" and words.is_method(items[k].text)
    if is_method and not (own and (own == path or kind and class.of(scope.value_at(own)) == kind)) then
        items[k - 1].text = ":"
    elseif kind and not is_method and scope.value_at(path .. "." .. items[k].text) == nil
            and words.has(items[k].text) and arguments and items[k + 1].text == "(" then
        table.insert(arguments, 1, { kind = "code", space = "", text = path .. (arguments[1] and ", " or "") })
        tokens.replace(items, first, k, "bc.r." .. items[k].text)
    end
end

---@param arguments Token
---@param locals table<string, boolean>
local function quote_word(arguments, locals)
    local word = arguments.items and #arguments.items == 1 and arguments.items[1]
    if word and word.kind == "name" and _G[word.text] == nil and not locals[word.text] and word.text ~= "nil" then
        word.kind, word.text = "string", '"' .. word.text .. '"'
    end
end

---@param group Token
---@param is_lua boolean
---@param locals table<string, boolean>
function calls.rewrite(group, is_lua, locals)
    local items = group.items
    for k, token in ipairs(items) do
        local before, after = items[k - 1] and items[k - 1].text, items[k + 1]
        local is_global = token.kind == "name" and before ~= "." and not locals[token.text]
            and (before ~= ":" or items[k - 2] and items[k - 2].kind == "number")
        local index = after and after.space == "" and after.text:match "^%[(%[[%w_\"']+%])%]$"
        if index and is_global and type(_G[token.text]) == "table" then
            after.kind, after.text = "code", index
        elseif is_global and TAKES_A_WORD[token.text] and after then
            quote_word(after, locals)
        elseif is_global then
            rewrite_function(items, k)
        elseif before == "." and tokens.is_value(items[k - 2]) and tokens.is_arguments(after) then
            rewrite_method(items, k, is_lua, locals)
        end
    end
end

return calls
