-- Whole commands on large designs, data and long vectors, beside the time to draw as many
-- independent values and write them as CSV.
local text = require "bitcorr.util.text"
local timing = require "timing"

local program = ...

---@param name string
---@param header string
---@param count integer
---@param line fun(row: integer): string
local function write_design(name, header, count, line)
    local file <close> = assert(io.open(name, "w"))
    file:write(header, "\n")
    for row = 0, count - 1 do
        file:write(line(row), "\n")
    end
end

---@param arguments string
---@return number
local function median_seconds(arguments)
    return timing.medians(3, { function()
        return timing.seconds(("%s %s --quiet >/dev/null"):format(timing.quote(program), arguments))
    end })[1]
end

math.randomseed(1)
write_design("large.csv", "cluster,period,mean", 620000, function(row)
    return row // 620 .. (row % 620 < 310 and ",1,0.15" or ",2,0.126")
end)
write_design("small.csv", "cluster,mean", 400000, function(row)
    return ("%d,%.6f"):format(row // 4, 0.2 + 0.5 * math.random())
end)

local floor = median_seconds "sample --mean 0.3 --corr 0 --dim 100 --family product -n 1000000 -o rows.csv"
local lines = { { "work", "seconds", "ratio" }, { "write 1,000,000 rows of 100", text.fixed(floor, 2), "1" } }
for _, job in ipairs {
    { "read them", "convert --data rows.csv --to corr" },
    { "1,000 clusters of 620, nested", "sample --design large.csv --corr nested:0.035,0.025" },
    { "100,000 clusters of 4, own means, 0.2", "sample --design small.csv --corr 0.2" },
    { "the same at -0.05", "sample --design small.csv --corr -0.05" },
    { "100 rows of 1,000,000, AR(1)", "sample --mean 0.3 --corr ar1:0.5 --dim 1e6 -n 100 --format npy" },
} do
    local seconds = median_seconds(job[2])
    lines[#lines + 1] = { job[1], text.fixed(seconds, 2), text.fixed(seconds / floor, 1) }
end
print(text.table(lines))
