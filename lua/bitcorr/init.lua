--- bitcorr: correlated yes/no data. docs/lua.md is the reference.
local core = require "bitcorr.core"
local data = require "bitcorr.data"
local families = require "bitcorr.families"

return {
    version = core.version,
    kernel = core.kernel,
    families = table.move(families.names, 1, #families.names, 1, {}),
    target = require("bitcorr.target").new,
    fit = require("bitcorr.fit").fit,
    load = require("bitcorr.model_file").load,
    data = function(source)
        return data.from(source)
    end,
}
