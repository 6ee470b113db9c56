-- The clients for R and Python, beside the same rows from the command.
local timing = require "timing"

local program, bench = ...
local clients = timing.quote(bench .. "/../clients")
local JOBS = { { "100 rows of 10, in one call", 10, 100 },
    { "1,000 such replicates, drawn together", 10, 1e5 },
    { "10⁶ rows of 100", 100, 1e6 } }

---@param script string
---@return number[]
local function seconds_of(script)
    local pipe <close> = assert(io.popen(("BITCORR=%s R_LIBS=library PYTHONDONTWRITEBYTECODE=1 "
        .. "PYTHONPATH=%s/python %s %s"):format(
        timing.quote(program), clients, timing.interpreter(script), timing.quote(bench .. "/" .. script))))
    return { pipe:read("n", "n", "n") }
end

timing.seconds(("mkdir library && cp -R %s/r client && R CMD INSTALL -l library client "
    .. ">/dev/null 2>&1"):format(clients))
local r, python = seconds_of "clients.R", seconds_of "clients.py"
local lines = { { "From a fitted model", "R", "Python", "The command", "R over that", "Python over that" } }
for k, job in ipairs(JOBS) do
    timing.seconds(("%s fit --mean 0.3 --corr 0.2 --dim %d -o model >/dev/null"):format(timing.quote(program),
        job[2]))
    local own = timing.cost(5,
        ("%s sample --model model -n %d -o rows.npy --quiet"):format(timing.quote(program), job[3]))
    lines[k + 1] = { job[1], timing.figure(r[k]), timing.figure(python[k]), timing.figure(own),
        timing.figure(r[k] / own),
        timing.figure(python[k] / own) }
end
print(timing.table(lines))
