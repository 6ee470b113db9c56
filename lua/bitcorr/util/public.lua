--- What users can call. `init.lua` fills this in from `api.lua`, so that `help`, completion and the classes
--- can know of every function without requiring the folder that it is in.
---@alias Loader fun(): function requires the function's module, and returns the function

return {
    functions = {}, ---@type table<string, any> the module `bitcorr` itself
    methods = {}, ---@type table<string, table<string, Loader>> by class, and then by name
    loaders = {}, ---@type Loader[] of all functions and methods
    name_of = setmetatable({}, { __mode = "k" }), ---@type table<function, string>
}
