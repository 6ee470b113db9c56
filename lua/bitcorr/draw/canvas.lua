--- A grid of styled characters. Panels, figures and lessons all draw on one, whether it then goes to
--- the screen or is printed. It takes no control characters, so no text can become an escape.
local core = require "bitcorr.core"
local style = require "bitcorr.draw.style"
local text = require "bitcorr.util.text"

local canvas = {}

---@class Canvas
---@field width integer
---@field height integer
---@field coloured? boolean its colours will be seen
---@field left integer columns of the grid before this part of it
---@field top integer
---@field characters string[][] the second half of a wide character is ""
---@field styles string[][]
local Canvas = {}
Canvas.__index = Canvas

local width_of = setmetatable({}, { __index = function(known, character)
    known[character] = core.width(character)
    return known[character]
end })

---@param line string
---@return string
local function showable(line)
    return style.spell(core.clean(line), "?")
end

--- The columns that a text takes.
---@param line string
---@return integer
function canvas.width(line)
    return core.width(showable(line))
end

--- The text in pieces of at most `width` columns, broken anywhere.
---@param line string
---@param width integer
---@return string[]
function canvas.chop(line, width)
    line = showable(line)
    local pieces, start, used = {}, 1, 0
    for at, character in line:gmatch("()(" .. utf8.charpattern .. ")") do
        if used + width_of[character] > width and used > 0 then
            pieces[#pieces + 1], start, used = line:sub(start, at - 1), at, 0
        end
        used = used + width_of[character]
    end
    pieces[#pieces + 1] = line:sub(start)
    return pieces
end

---@param line string
---@param width integer
---@return string
function canvas.shorten(line, width)
    if canvas.width(line) <= width then
        return line
    end
    return canvas.chop(line, width - 1)[1] .. (style.unicode and "…" or "~")
end

--- Cut in the middle, since names that begin alike often end differently.
---@param name string
---@param width integer
---@return string
function canvas.shorten_name(name, width)
    local characters, ending = canvas.width(name) > width and canvas.chop(name, 1) or {}, ""
    for k = #characters, 1, -1 do
        if canvas.width(characters[k] .. ending) > (width - 1) // 2 then
            break
        end
        ending = characters[k] .. ending
    end
    return canvas.shorten(name, width - canvas.width(ending)) .. ending
end

---@param width integer
---@param height integer
---@param coloured? boolean
---@return Canvas
function canvas.new(width, height, coloured)
    local self = { width = width, height = height, coloured = coloured, left = 0, top = 0, characters = {},
        styles = {} }
    for y = 1, height do
        self.characters[y], self.styles[y] = {}, {}
    end
    return setmetatable(self, Canvas)
end

--- A rectangle of the same grid. By default it reaches the edges.
---@param x integer
---@param y integer
---@param width? integer
---@param height? integer
---@return Canvas
function Canvas:part(x, y, width, height)
    return setmetatable({ left = self.left + x - 1, top = self.top + y - 1,
        width = math.max(0, math.min(width or self.width, self.width - x + 1)),
        height = math.max(0, math.min(height or self.height, self.height - y + 1)),
        characters = self.characters, styles = self.styles, coloured = self.coloured }, Canvas)
end

---@param row string[]
---@param x integer
local function split_wide_character(row, x)
    if row[x] == "" then
        row[x - 1], row[x] = " ", " "
    end
end

--- What falls outside is left out. Returns the column after the text.
---@param x integer
---@param y integer
---@param line string
---@param look? string a style's name
---@return integer
function Canvas:text(x, y, line, look)
    if y < 1 or y > self.height then
        return x
    end
    local row, styles, first = self.characters[self.top + y], self.styles[self.top + y], x
    for character in showable(line):gmatch(utf8.charpattern) do
        local width, at = width_of[character], self.left + x
        if x + width - 1 > self.width then
            break
        elseif width == 0 and x > math.max(first, 1) then
            at = at - (row[at - 1] == "" and 2 or 1)
            row[at] = (row[at] or " ") .. character
        elseif width > 0 and x >= 1 then
            split_wide_character(row, at)
            split_wide_character(row, at + width)
            row[at + width - 1], styles[at + width - 1] = "", look
            row[at], styles[at] = character, look
        end
        x = x + width
    end
    return x
end

--- Text that ends at column `x`.
---@param x integer
---@param y integer
---@param line string
---@param look? string
function Canvas:right(x, y, line, look)
    self:text(x - canvas.width(line) + 1, y, line, look)
end

--- Wrapped at spaces. Returns the row after it.
---@param y integer
---@param paragraph string
---@param look? string
---@return integer
function Canvas:paragraph(y, paragraph, look)
    for line, more in text.wrap(showable(paragraph), "", self.width):gmatch "([^\n]+)(\n?)" do
        local is_cut = y == self.height and more ~= ""
        self:text(1, y, canvas.shorten(is_cut and line .. " …" or line, self.width), look)
        y = y + 1
    end
    return y
end

--- Draws a border with a title.
---@param title string
---@param detail? string
---@param focused? boolean
function Canvas:box(title, detail, focused)
    local look, rule = focused and "focus" or "faint", ("─"):rep(self.width - 2)
    self:text(1, 1, "┌" .. rule .. "┐", look)
    self:text(1, self.height, "└" .. rule .. "┘", look)
    for y = 2, self.height - 1 do
        self:text(1, y, "│", look)
        self:text(self.width, y, "│", look)
    end
    local x = self:text(2, 1, " " .. canvas.shorten(title, self.width - 4) .. " ",
        focused and "key" or "bold")
    if detail and self.width - x > 8 then
        self:text(x + 1, 1, " " .. canvas.shorten(detail, self.width - x - 3) .. " ")
    end
end

--- A row of a whole canvas, as a list of texts that are each followed by `describe` of their style.
---@param y integer
---@param describe table<string, any>
---@return any[]
function Canvas:runs(y, describe)
    local row, styles, runs, start = self.characters[y], self.styles[y], {}, 1
    for x = 1, self.width do
        row[x] = row[x] or " "
        if x == self.width or styles[x + 1] ~= styles[x] then
            runs[#runs + 1] = table.concat(row, "", start, x)
            runs[#runs + 1], start = describe[styles[x] or "plain"], x + 1
        end
    end
    return runs
end

local ITSELF = setmetatable({}, { __index = function(_, name) return name end })

--- As lines to print.
---@return string
function Canvas:__tostring()
    local lines = {}
    for y = 1, self.height do
        local runs, parts = self:runs(y, ITSELF), {}
        for k = 1, #runs, 2 do
            parts[#parts + 1] = self.coloured and style.paint(runs[k], runs[k + 1]) or runs[k]
        end
        lines[y] = table.concat(parts):match "^(.*[^ ])" or ""
    end
    return table.concat(lines, "\n"):match "^.*[^\n]" or ""
end

return canvas
