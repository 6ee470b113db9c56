-- The benchmarks' targets. Means are uniform from 0.1 to 0.9. The latent normals have three factors, whose
-- loadings are normal with a standard deviation of 0.35, and at most 0.8 in length for each variable.
local bc = require "bitcorr"

local dense = {}

---@return number[]
local function draw_loadings()
    local loadings, squares = {}, 0
    for k = 1, 3 do
        local radius = math.sqrt(-2 * math.log(1 - math.random()))
        loadings[k] = 0.35 * radius * math.cos(2 * math.pi * math.random())
        squares = squares + loadings[k] ^ 2
    end
    for k = 1, 3 do
        loadings[k] = loadings[k] * math.min(1, 0.8 / math.sqrt(squares))
    end
    return loadings
end

---@param dim integer
---@param seed integer
---@return Target
function dense.target(dim, seed)
    local mean, loadings, latent = {}, {}, {}
    math.randomseed(dim, seed)
    for i = 1, dim do
        mean[i], loadings[i], latent[i] = 0.1 + 0.8 * math.random(), draw_loadings(), {}
        for j = 1, i do
            local a, b = loadings[i], loadings[j]
            latent[i][j] = i == j and 1 or a[1] * b[1] + a[2] * b[2] + a[3] * b[3]
        end
    end
    return bc.target { mean = mean, latent = latent }
end

--- Bare numbers with every digit.
---@param path string
---@param rows number[][]|number[]
function dense.write(path, rows)
    local file <close> = assert(io.open(path, "w"))
    for _, row in ipairs(rows) do
        row = type(row) == "table" and row or { row }
        file:write(("%.17g,"):rep(#row):format(table.unpack(row)):sub(1, -2), "\n")
    end
end

--- Leaves the files momentsD, and for the baselines meanD and latentD, where D is the dimension.
---@param dim integer
---@param seed integer
---@return Target
function dense.prepare(dim, seed)
    local target = dense.target(dim, seed)
    for _, part in ipairs(dim > 1000 and { "moments" } or { "moments", "mean", "latent" }) do
        dense.write(part .. dim, target[part](target))
    end
    return target
end

return dense
