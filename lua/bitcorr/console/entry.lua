--- What happens to an entry at the prompt, and the script that would do the same again.
local check = require "bitcorr.util.checks"
local core = require "bitcorr.core"
local echo = require "bitcorr.console.echo"
local notes = require "bitcorr.util.notes"
local script = require "bitcorr.util.script"
local style = require "bitcorr.draw.style"

local entry = {}

local load_chunk = script.load_chunk
local FAREWELLS = { exit = true, quit = true, q = true }

local replay = {} ---@type string[]

---@param source string
---@return function?
---@return string?
local function compile(source)
    return load_chunk(source, "=input", "t")
end

--- Statements, and then the expression whose value is shown. Either may be empty.
---@param source string
---@return string? statements nil if it is no Lua
---@return string expression or the fault
local function split(source)
    if compile("return " .. source) then
        return "", source
    end
    local head, last = source:match "^(.*\n)([^\n]*%S)%s*$"
    if head and compile(head) and compile("return " .. last) and compile(head .. "return " .. last) then
        return head, last
    end
    local chunk, fault = compile(source)
    return chunk and source, chunk and "" or fault
end

---@param source string
---@return boolean
local function needs_more_lines(source)
    local statements, fault = split(source)
    return not statements
        and (fault:find "<eof>$" or select(2, compile("return " .. source)):find "near <eof>$") ~= nil
end

--- A paste is one chunk if it can be, and is otherwise taken as if it were typed.
---@param source string
---@return string[]
local function parts_of(source)
    local parts, open = {}, nil
    if split(source) then
        return { source }
    end
    for line in source:gmatch "[^\n]*" do
        parts[#parts + (open and 0 or 1)] = open and parts[#parts] .. "\n" .. line or line
        open = needs_more_lines(parts[#parts])
    end
    return parts
end

---@param source string
---@return boolean
function entry.is_unfinished(source)
    local parts = parts_of(source)
    return needs_more_lines(parts[#parts])
end

---@param statements string
---@param expression string
---@param had_value boolean
---@return string
local function as_script(statements, expression, had_value)
    local stands_alone = not had_value and compile(statements .. expression)
    local code = statements .. (stands_alone and expression
        or ("bc.echo(%s%s)"):format(expression:gsub(";%s*$", ""), expression:find "%-%-" and "\n" or ""))
    if statements:find "%f[%w_]return%f[^%w_]" and not compile(statements .. "\ndo end") then
        return ("bc.echo((function()\n%s\nend)())"):format(statements)
    elseif statements:find "%f[%w_]local%s" then
        return "do\n" .. code .. "\nend"
    end
    return code:find "^%s*%(" and ";" .. code or code
end

--- Someone at a terminal has to see it, wherever standard error goes.
---@param fault string
local function show_error(fault)
    local message = "error: " .. style.spell((fault:gsub("^input:1: ", ""):gsub("[^\n\t]+", core.clean)))
        .. "\n"
    io.stdout:write(notes.go_unseen and message or ""):flush()
    io.stderr:write(message)
end

--- Returns whether it ran. Until it has, the script has it as a comment.
---@param source string
---@return boolean
local function run_part(source)
    local statements, expression = split(source)
    local succeeded, fault, had_value, place = statements ~= nil, expression, false, #replay + 1
    replay[place] = "-- " .. source:gsub("\n", "\n-- ")
    if statements then
        succeeded, fault = script.call(function()
            local values = table.pack(compile(statements .. (expression:find "%S" and "return " or "")
                .. expression)())
            had_value = values.n > 0
            echo(table.unpack(values, 1, values.n))
        end)
    end
    if not succeeded then
        show_error(fault)
    elseif not source:find "^%s*[%w.]*save_script[^\n]*%s*$" then
        replay[place] = source:find "%S" and as_script(statements, expression, had_value) or nil
    end
    return succeeded
end

--- Runs an entry and shows its value.
---@param source string
function entry.run(source)
    local word = source:match "^%s*(%a+)[%s()]*$"
    if FAREWELLS[word] and _G[word] == nil then
        return notes.note "Ctrl-D quits"
    elseif source:find "^%s*local%s[^\n]*$" then
        notes.note "a local lasts for one entry; leave the word out to keep the variable"
    end
    for _, part in ipairs(parts_of(source)) do
        if not run_part(part) then
            return
        end
    end
end

--- Writes the entries so far as a script. Those that failed are comments in it.
---@param path string
function entry.save_script(path)
    local done = table.concat(replay, "\n", 1, math.max(0, #replay - 1))
    core.write_text(check.path(path, "the script's path"), done .. "\n")
end

return entry
