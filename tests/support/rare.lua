-- Seeded targets that have rare means beside common ones, on both sides of what is possible.
local bc = require "bitcorr"

local function two_digits(value)
    return tonumber(("%.2g"):format(value))
end

local function draw_mean(is_round)
    local mean = is_round and 10 ^ -math.random(7) or 1e-7 * 5e6 ^ math.random()
    return math.random() < 0.25 and 0.05 + 0.45 * math.random() or mean
end

local function draw_corr(a, b, size, positive_share)
    local spread = math.sqrt(a * (1 - a) * b * (1 - b))
    local bound = (math.random() < positive_share and math.min(a, b) - a * b or -a * b) / spread
    return two_digits(bound * math.min(size * math.random() ^ 0.7, 0.94))
end

-- Most have 3 to 8 variables, one in 10 has up to 12, and one in 500 up to 20.
return function(seed)
    math.randomseed(seed)
    local dim = seed % 500 == 0 and math.random(13, 20) or math.random(3, seed % 10 == 0 and 12 or 8)
    local is_round, size, positive_share = math.random(2) == 1, 0.5 + 0.6 * math.random(), 0.5 + math.random()
    local mean, corr = {}, {}
    for i = 1, dim do
        mean[i], corr[i] = draw_mean(is_round), {}
        for j = 1, i do
            corr[i][j] = j == i and 1 or draw_corr(mean[i], mean[j], size, positive_share)
        end
    end
    return bc.target { mean = mean, corr = corr }
end
