-- Fit and verify wide sparse data that are given by their moments alone, with default options.
local bc = require "bitcorr"
local core = require "bitcorr.core"
local dense = require "dense"
local hard_targets = require "hard_targets"
local text = require "bitcorr.util.text"
local timing = require "timing"

dense.prepare(100, 101)
local baseline = timing.copula(100)
local lines = { { "data", "rows", "columns", "family", "outcome", "worst error", "classes", "seconds",
    "over NumPy's drawing" } }
for _, case in ipairs {
    { "baskets", 200, 60 }, { "texts", 400, 150 }, { "baskets", 1000, 200 }, { "words", 300, 400 },
    { "texts", 1000, 500 }, { "words", 2000, 500 }, { "baskets", 5000, 500 }, { "texts", 100, 1000 },
    { "words", 1000, 1000 }, { "words", 5000, 1000 }, { "baskets", 20000, 1000 }, { "texts", 700, 800 },
    { "texts", 3000, 1000 },
} do
    dense.write("moments", bc.data(hard_targets.data_file(table.concat(case, " "))):moments())
    local seconds = timing.seconds(timing.quote(arg[1])
        .. " fit --moments moments --approximate --json --quiet >report 2>/dev/null")
    local report = core.decode_json(core.read_text "report")
    lines[#lines + 1] = { case[1], text.count(case[2]), text.count(case[3]), ("`%s`"):format(report.family),
        report.outcome, text.number(report.max_corr_error, 2), text.count(report.classes or 0),
        timing.figure(seconds), timing.figure(seconds / baseline) }
end
print(timing.table(lines))
