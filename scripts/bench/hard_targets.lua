-- Generated targets on which a latent class fit has to work hard, each as small as still shows that.
local bc = require "bitcorr"
local timing = require "timing"

local hard_targets = {}

--- Made once, in the present folder.
---@param arguments string those of wide_data.lua
---@return string path
function hard_targets.data_file(arguments)
    local path = arguments:gsub(" ", "-") .. ".csv"
    assert(os.execute(("test -e %s || %s %s %s >%s"):format(path, timing.quote(arg[1]),
        timing.quote(arg[2] .. "/../studies/wide_data.lua"), arguments, path)))
    return path
end

---@param arguments string
---@return Target
local function rows(arguments)
    return bc.target { data = hard_targets.data_file(arguments) }
end

---@param arguments string
---@return Target
local function moments(arguments)
    return bc.target { moments = bc.data(hard_targets.data_file(arguments)):moments() }
end

---@param dim integer
---@param difficulty number
---@param seed integer
---@return Target
local function random(dim, difficulty, seed)
    return bc.random { dim = dim, difficulty = difficulty, seed = seed }
end

--- A row's ones lie within a third of a circle, so many pairs have an empty cell.
---@param dim integer
---@return Target
local function seasons(dim)
    math.randomseed(dim)
    local data = {}
    for r = 1, 3000 do
        local start = math.random(dim)
        data[r] = {}
        for j = 1, dim do
            data[r][j] = (j - start) % dim < dim / 3 and math.random(0, 1) or 0
        end
    end
    return bc.target { data = data }
end

--- By the part of the fit that they try. A set may have a tolerance of its own.
---@type table<string, fun(): Target[], number?>
hard_targets.sets = {
    sparse = function()
        return { moments "baskets 200 70", moments "baskets 600 150", moments "words 200 120",
            moments "texts 300 100", moments "texts 100 120 4", moments "texts 150 300 3",
            moments "texts 500 260" }
    end,
    dense = function()
        return { moments "markers 400 50", moments "markers 1000 100", moments "survey 1500 60",
            moments "survey 600 40 2", bc.target { mean = 0.3, dim = 300, corr = 0.002 },
            bc.target { mean = 0.3, dim = 50, corr = "ar1:0.8" },
            bc.target { mean = 0.4, dim = 60, corr = -0.015 },
            bc.target { mean = 0.3, dim = 300, corr = "toeplitz:0.3,0.1" },
            random(12, 0.3, 1), random(16, 0.45, 3), random(20, 0.4, 2), random(36, 0.6, 2),
            random(40, 0.45, 1), random(50, 0.4, 2), random(60, 0.35, 3), random(20, 0.5, 5),
            moments "markers 200 100", moments "markers 600 160", moments "survey 400 90" }
    end,
    data = function()
        return { rows "survey 600 100", rows "baskets 1000 60", rows "words 600 120",
            rows "markers 500 80" }
    end,
    wide = function()
        return { rows "survey 4000 400", rows "baskets 10000 200", rows "baskets 10000 600" }
    end,
    widest = function()
        return { rows "survey 8000 1200", rows "markers 8000 1200", rows "baskets 10000 1000" }
    end,
    ruled = function()
        return { seasons(40), seasons(90) }
    end,
    tight = function()
        return { moments "markers 400 50", moments "survey 1500 60", random(40, 0.3, 1),
            bc.target { mean = 0.3, dim = 50, corr = "ar1:0.8" } }, 1e-4
    end,
    narrow = function()
        return { random(16, 0.8, 1), random(20, 0.6, 2), random(22, 0.9, 3), random(25, 0.7, 4),
            random(30, 0.8, 5), bc.target { mean = 0.5, dim = 18, corr = -1 / 17 } }
    end,
    -- For `check`: each is within about 0.001 of the largest multiple that is possible.
    edge = function()
        return { random(36, 0.6, 2):scaled(0.9885), random(40, 0.55, 1):scaled(0.939),
            random(40, 0.8, 4):scaled(0.9572), random(50, 0.5, 2):scaled(0.927),
            random(50, 0.7, 3):scaled(0.8765) }
    end,
    wide_edge = function()
        return { random(100, 0.4, 7011) }
    end,
    impossible = function()
        return { random(34, 0.8, 1), random(36, 0.9, 2), random(50, 0.7, 3), random(50, 1, 4),
            bc.target { mean = 0.5, dim = 40, corr = -0.04 } }
    end,
}

return hard_targets
