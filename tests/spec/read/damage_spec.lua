-- A file that is damaged in one place must be refused, or get a note that names the place, or give the answer that
-- the damaged text truly states.
local bc = require "bitcorr"
local faults = require "support.faults"
local h = require "support.helpers"
local layouts = require "support.layouts"

local CASES = tonumber(os.getenv "BITCORR_DAMAGE_CASES") or os.getenv "BITCORR_SANITIZED" and 100 or 400
local FOOTERS = { "Source: Table 2", "Note. N = 412", "* p < .05, ** p < .01", "Exported on 5 March 2024", "END" }
local TYPOS = { "0.2x", "O.2", "abc", "#REF!", "0..3", "l" }

local function pick(list)
    return list[math.random(#list)]
end

local function copy(line)
    return table.move(line, 1, #line, 1, { row = line.row })
end

-- Each changes the lines at one place, and gives the number of that line.
local DAMAGES = {
    ["drop a line"] = function(lines, k) table.remove(lines, k) return k end,
    ["repeat a line"] = function(lines, k) table.insert(lines, k, copy(lines[k])) return k + 1 end,
    ["mistype a line"] = function(lines, k) lines[k] = { "qwe rty" } return k end,
    ["drop a cell"] = function(lines, k, j) table.remove(lines[k], j) return k end,
    ["empty a cell"] = function(lines, k, j) lines[k][j] = "" return k end,
    ["repeat a cell"] = function(lines, k, j) table.insert(lines[k], j, lines[k][j]) return k end,
    ["mistype a cell"] = function(lines, k, j) lines[k][j] = pick(TYPOS) return k end,
    ["add a footer"] = function(lines) lines[#lines + 1] = { pick(FOOTERS) } return #lines end,
}

local function sorted_keys(set)
    local keys = {}
    for key in pairs(set) do
        keys[#keys + 1] = key
    end
    table.sort(keys)
    return keys
end

local function as_text(lines, separator)
    local parts = {}
    for k, line in ipairs(lines) do
        parts[k] = table.concat(line, separator) .. "\n"
    end
    return table.concat(parts)
end

local function names_line(said, line)
    for list in said:gmatch "lines? ([%d, andto]+)" do
        for first, last in list:gsub("(%d+) to (%d+)", "%1-%2"):gmatch "(%d+)%-?(%d*)" do
            if line >= tonumber(first) and line <= (tonumber(last) or tonumber(first)) then
                return true
            end
        end
    end
    return false
end

-- Which of the truth's variables each one read is: that of its name, or else the next in order that agrees.
local function identify(found, truth, agrees)
    local by_name, index, is_used = {}, {}, {}
    for i, name in ipairs(truth.names) do
        by_name[name] = i
    end
    for i, name in ipairs(found.names) do
        index[i] = by_name[name]
        is_used[index[i] or 0] = true
    end
    local function search(i, from)
        if i > found.dim then
            return agrees(index)
        elseif by_name[found.names[i]] then
            return search(i + 1, from)
        end
        for candidate = from, truth.dim do
            index[i] = candidate
            if not is_used[candidate] and search(i + 1, candidate + 1) then
                return true
            end
        end
    end
    return search(1, 1)
end

-- Only a line that is wholly gone, or that a note leaves out, may take a variable with it.
local function has_right_size(found, truth, case)
    return found.dim == truth.dim or found.dim == truth.dim - 1 and (case.loses_line or case.said:find "left out line")
end

local KINDS = {
    matrix = {
        make = layouts.random_target,
        read = function(path) return bc.target { mean = 0.5, corr = path } end,
        is_true = function(found, truth, case)
            local unlisted = case.said:find "does not list"
            if unlisted and found.dim == truth.dim + 1 and case.damage == "mistype a cell" then
                return true
            end
            return has_right_size(found, truth, case) and identify(found, truth, function(index)
                for i = 2, found.dim do
                    for j = 1, i - 1 do
                        local value = found:corr(i, j)
                        if math.abs(value - truth.corr[index[i]][index[j]]) > 1e-12
                                and not (unlisted and value == 0) then
                            return false
                        end
                    end
                end
                return true
            end)
        end,
    },
    means = {
        make = layouts.random_target,
        read = function(path) return bc.target { mean = path, corr = 0 } end,
        is_true = function(found, truth, case)
            if case.damage == "repeat a line" and found.names[1] == "x1" and found.dim == truth.dim + 1 then
                return found:mean(case.line - case.extra_lines) == found:mean(case.line - case.extra_lines - 1)
            end
            return has_right_size(found, truth, case) and identify(found, truth, function(index)
                for i = 1, found.dim do
                    if found:mean(i) ~= truth.mean[index[i]] then
                        return false
                    end
                end
                return true
            end)
        end,
    },
    data = {
        make = layouts.random_data,
        read = function(path) return bc.data(path) end,
        is_true = function(found, truth, case)
            local rows = {}
            for _, line in ipairs(case.lines) do
                rows[#rows + 1] = truth.rows[line.row]
            end
            for r, row in ipairs(#rows == #found and rows or {}) do
                if table.concat(row) ~= table.concat(found[r]) then
                    return false
                end
            end
            return #rows == #found
        end,
    },
}

local function check_case(kind, layout, path)
    local truth, separator = kind.make(), pick { ",", ";", "\t", " " }
    local lines = layout(truth, separator)
    local case = { lines = lines, damage = "none", extra_lines = #lines - truth.dim }
    local clean_said, clean = h.capture(kind.read, h.write(path, as_text(lines, separator)))
    case.said = clean_said
    assert(clean.dim == truth.dim and kind.is_true(clean, truth, case), "the clean file was misread")

    local k = math.random(#lines)
    case.damage = pick(sorted_keys(DAMAGES))
    case.line = DAMAGES[case.damage](lines, k, math.random(#lines[k]))
    case.loses_line = case.damage == "drop a line" or table.concat(lines[k] or {}) == ""
    local said, is_read, found = h.capture(pcall, kind.read, h.write(path, as_text(lines, separator)))
    case.said = said
    if not is_read then
        assert(not faults.is_ours(found), found)
    elseif not names_line(said, case.line) and not kind.is_true(found, truth, case) then
        error(("%s at line %d was misread as %s\n%s"):format(case.damage, case.line,
            table.concat(found.names, " "), said))
    end
end

for _, kind in ipairs(sorted_keys(KINDS)) do
    describe("damaged " .. kind, function()
        for number, name in ipairs(sorted_keys(layouts[kind])) do
            it("never gives a silent wrong answer in the layout " .. name, function()
                local path, failures = h.file "", {}
                math.randomseed(number, #kind)
                for _ = 1, CASES do
                    local passed, fault = pcall(check_case, KINDS[kind], layouts[kind][name], path)
                    failures[#failures + 1] = not passed and tostring(fault) .. "\n" .. h.read(path) or nil
                end
                assert(#failures == 0, ("%d failed, such as:\n%s"):format(#failures,
                    table.concat(failures, "\n", 1, math.min(#failures, 3))))
            end)
        end
    end)
end
