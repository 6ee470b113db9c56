-- The main job on wide data: read it, fit with default options, and write 100,000 rows. The baseline
-- reads the same data, and writes as many rows of independent columns.
local core = require "bitcorr.core"
local text = require "bitcorr.util.text"
local timing = require "timing"

local program, bench = ...

---@param options string
---@return number seconds
---@return table report
local function job(options)
    local seconds = timing.seconds(("%s sample --data data.csv -n 100000 -o rows.csv --json --quiet %s "
        .. ">report.json 2>/dev/null"):format(timing.quote(program), options))
    local file <close> = assert(io.open "report.json")
    return seconds, core.decode_json(file:read "a")
end

local lines = { { "data", "rows", "columns", "family", "worst error", "copied", "seconds",
    "baseline", "ratio" } }
for _, case in ipairs {
    { "survey", 5000, 300 }, { "baskets", 10000, 200 }, { "words", 2000, 500 }, { "markers", 200, 1000 },
    { "survey", 20000, 1600 }, { "baskets", 20000, 1600 }, { "words", 20000, 1600 },
    { "markers", 20000, 1600 },
} do
    timing.seconds(("%s %s %s >data.csv"):format(timing.quote(program),
        timing.quote(bench .. "/../studies/wide_data.lua"), table.concat(case, " ")))
    local baseline = job "--family product --approximate"
    local seconds, report = job ""
    lines[#lines + 1] = { case[1], text.count(case[2]), text.count(case[3]), report.family,
        text.number(report.max_corr_error, 2), report.copied and text.fixed(report.copied, 2) or "-",
        text.fixed(seconds, 1), text.fixed(baseline, 2), text.fixed(seconds / baseline, 1) }
end
print(timing.table(lines))
