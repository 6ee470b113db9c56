-- The benchmarks' targets: three latent factors, and means from 0.1 to 0.9.
local bc = require "bitcorr"

---@param dim integer
---@return Target
return function(dim)
    local mean, loadings, latent = {}, {}, {}
    math.randomseed(dim)
    for i = 1, dim do
        mean[i], latent[i] = 0.1 + 0.8 * math.random(), {}
        loadings[i] = { math.random() - 0.5, math.random() - 0.5, math.random() - 0.5 }
        for j = 1, i do
            local a, b = loadings[i], loadings[j]
            latent[i][j] = i == j and 1 or a[1] * b[1] + a[2] * b[2] + a[3] * b[3]
        end
    end
    return bc.target { mean = mean, latent = latent }
end
