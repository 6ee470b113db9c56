--- A study's results as the user sees them: a list of rows.
local check = require "bitcorr.check"
local class = require "bitcorr.class"
local core = require "bitcorr.core"
local file = require "bitcorr.study.file"
local ledger = require "bitcorr.study.ledger"
local plan = require "bitcorr.study.plan"
local summary = require "bitcorr.study.summary"
local text = require "bitcorr.text"

local results = {}

---@class Results
---@field columns string[]
---@field settings Settings
---@field cases integer finished, with or without an error
---@field missing integer of the whole study's cases
---@field failures table[] a row of each case that failed
---@field _book Ledger
local Results = {}
local meta = class.new("results", Results)

---@param book Ledger
---@return Results
function results.wrap(book)
    local self = book:rows()
    self.failures = {}
    for k = 1, #self, book.plan.rows_each do
        self.failures[#self.failures + 1] = self[k].error ~= nil and self[k] or nil
    end
    self.columns, self.settings, self._book = book.columns, book.plan.settings, book
    self.cases, self.missing = book.count, book.plan.count - book.count
    return setmetatable(self, meta)
end

local SUMMARY_CHECKS = check.declare("summary", { by = check.table, quantiles = check.table })

---@param column string
---@param options? {by: string[]?, quantiles: number[]?}
---@return Summary
function Results:summary(column, options)
    options = check.options(options, SUMMARY_CHECKS, "summary")
    local is_column, by, shares = check.one_of(self.columns), {}, {}
    for k, name in ipairs(options.by or self._book.plan.factors) do
        by[k] = is_column(name, "a column of by")
    end
    for k, share in ipairs(options.quantiles or { 0.05, 0.95 }) do
        shares[k] = check.number(0, 1)(share, "each quantile")
    end
    return summary.new(self, is_column(column or self._book.outcomes[1], "the column"), by, shares)
end

---@param self Results
---@return string?
function results.describe_failures(self)
    local first = self.failures[1]
    return first and ("%s failed; the first is %s: %s"):format(text.plural(#self.failures, "case"),
        self._book.plan:describe(first), tostring(first.error))
end

---@param self Results
---@return string
function meta.__tostring(self)
    local shard, failures = self.settings.shard, results.describe_failures(self)
    return ("results of %s%s%s\n  columns: %s%s"):format(
        self.missing > 0 and text.count(self.cases) .. " of " or "",
        text.plural(self.cases + self.missing, "case"),
        shard and (", shard %d/%d"):format(shard[1], shard[2]) or "",
        table.concat(self.columns, ", "), failures and "\n" .. text.wrap("  " .. failures, "    ") or "")
end

---@param path string
---@return Results
function results.load(path)
    return results.wrap(file.read(path))
end

---@param whole Ledger
---@param shards? integer
local function check_complete(whole, shards)
    local missing, short = whole.plan:missing(whole.cases), {}
    for _, number in ipairs(shards and missing or {}) do
        short[(number - 1) % shards + 1] = true
    end
    if missing[1] then
        check.fail("%s of %s are missing, the first being %s; %s", text.count(#missing),
            text.plural(whole.plan.count, "case"), whole.plan:describe(whole.plan:case(missing[1])),
            shards and ("finish shard %s of %d, and name every shard's file"):format(
                text.list(check.sorted_keys(short), "and", 8), shards) or "run the study again to finish it")
    end
end

---@param paths string[]
---@return Ledger
local function gather(paths)
    local whole, source, shards = nil, {}, nil
    for _, path in ipairs(paths) do
        local part = file.read(path)
        local settings = check.merge(part.plan.settings)
        shards, settings.shard = shards or settings.shard and settings.shard[2], nil
        whole = whole or ledger.new(plan.new(settings))
        local difference = whole.plan:difference(settings, true)
        if difference then
            check.fail("%s is from other settings than %s: %s; leave it out", path, paths[1], difference)
        end
        for _, number in ipairs(check.sorted_keys(part.cases)) do
            if source[number] then
                check.fail("the case %s is both in %s and in %s; name each shard once",
                    whole.plan:describe(part.cases[number][1]), source[number], path)
            end
            source[number] = path
            whole:add(number, part.cases[number])
        end
    end
    check_complete(whole or check.fail "there are no files to merge; give a list of their names", shards)
    return whole
end

--- Joins the shards of a study, which must hold every case once.
---@param paths string[]
---@param output? string
---@return Results
function results.merge(paths, output)
    local whole = gather(check.table(paths, "the list of files"))
    if output ~= nil and core.size(check.path(output, "the output")) then
        local journal <close> = file.open(output, ledger.new(whole.plan))
        journal.book = whole
        journal:rewrite()
    elseif output then
        core.write_text(output, whole:csv())
    end
    return results.wrap(whole)
end

return results
