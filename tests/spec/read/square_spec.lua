-- Matrices and models that are large enough for the quick ways through them.
local bc = require "bitcorr"
local h = require "support.helpers"
local json = require "bitcorr.util.json"

local DIM = 60

local function corr_at(i, j)
    return i == j and 1 or (i * j % 19 - 6) / 1000
end

-- `change` may edit the cells, which are by line and field.
local function matrix_file(form, change)
    local cells, lines = {}, {}
    for i = form.header and 0 or 1, DIM do
        local row = { (i > 0 and form.labels and "v" .. i) or i == 0 and form.corner or nil }
        for j = 1, (i == 0 or not form.lower) and DIM or i do
            row[#row + 1] = i == 0 and "v" .. j or (form.format or "%.3f"):format(corr_at(i, j))
        end
        cells[#cells + 1] = row
    end
    (change or type)(cells)
    for k, row in ipairs(cells) do
        lines[k] = table.concat(row, form.separator or ",") .. "\n"
    end
    return h.file(table.concat(lines))
end

local function read(path, options)
    options = options or {}
    options.mean, options.corr = 0.4, path
    return select(2, h.capture(bc.target, options))
end

describe("a large matrix", function()
    for name, form in pairs {
        bare = {}, ["from NumPy"] = { format = "%.18e", separator = " " }, lower = { lower = true },
        ["with a header"] = { header = true }, ["from write.csv"] = { header = true, labels = true, corner = '""' },
        ["from write.table"] = { header = true, labels = true, separator = "\t" },
        ["lower, with a corner"] = { header = true, labels = true, corner = "item", lower = true },
    } do
        it("is read " .. name, function()
            local t = read(matrix_file(form))
            assert.same({ DIM, form.header and "v7" or "x7" }, { t.dim, t.names[7] })
            for i = 1, DIM do
                h.near(corr_at(i, 61 - i), t:corr(i, 61 - i), 1e-15)
            end
        end)
    end

    for message, change in pairs {
        ["line 41, column 8"] = function(cells) cells[41][8] = "0.0l2" end,
        ["must be symmetric"] = function(cells) cells[41][8] = "0.500" end,
        ["(v40, v7) is 1.5"] = function(cells) cells[41][8], cells[8][41] = "1.5", "1.5" end,
        ["(v9, v9) is 0.5"] = function(cells) cells[10][10] = "0.5" end,
        ["is missing"] = function(cells) cells[41][8], cells[8][41] = "", "" end,
    } do
        it("names a fault: " .. message, function()
            h.fails_with(message, read, matrix_file({ header = true, labels = true, corner = "" }, change))
        end)
    end

    it("says so when it takes numbers after a blank corner for names, at any size", function()
        for _, path in ipairs { matrix_file({}, function(cells) cells[1][1] = "" end),
            h.file ",0.2,0.1\n0.2,1,0.3\n0.1,0.3,1\n" } do
            h.contains(h.shell("bitcorr convert --mean 0.4 --to corr --corr " .. path).err, "fill in the first cell")
        end
    end)

    it("follows its labels where the rows are in another order", function()
        local t = read(matrix_file({ header = true, labels = true, corner = "" }, function(cells)
            cells[3], cells[9] = cells[9], cells[3]
        end))
        h.near({ corr_at(2, 5), corr_at(8, 5) }, { t:corr("v2", "v5"), t:corr("v8", "v5") }, 1e-15)
    end)

    it("may be a triangle without its diagonal", function()
        local t = read(matrix_file({ lower = true }, function(cells)
            table.remove(cells, 1)
            for _, row in ipairs(cells) do
                table.remove(row)
            end
        end), { dim = DIM })
        h.near(corr_at(DIM, 3), t:corr(DIM, 3), 1e-15)
    end)

    it("on the latent scale has the arcsine law's correlations", function()
        local rows = {}
        for i = 1, 70 do
            rows[i] = {}
            for j = 1, i do
                rows[i][j] = i == j and 1 or 0.99 ^ (3 * (i - j))
            end
        end
        local t = bc.target { mean = 0.5, latent = rows }
        for _, j in ipairs { 2, 8, 70 } do
            h.near(2 / math.pi * math.asin(rows[j][1]), t:corr(1, j), 1e-12)
        end
    end)
end)

describe("long lists in JSON", function()
    local function decode(lists)
        return json.decode('{"format": "f", "version": 1,\n' .. lists .. "}", "f", 1)
    end
    local LONG = "[1, -2, 0.5, 1e-3, 5, 6, 7, 8.0]"

    it("keep their places, and whole numbers stay whole", function()
        local found = decode(('"z": [[1], %s, "\\\\", "[\\"[", [[], %s]], "a": [1, 2, 3, 4, 5, 6, 7, 8, null]'):format(
            LONG,
            LONG:gsub("%-2", "9007199254740993")))
        assert.same({ { 1 }, { 1, -2, 0.5, 0.001, 5, 6, 7, 8 }, "\\", '["[',
            { {}, { 1, 9007199254740993, 0.5, 0.001, 5, 6, 7, 8 } } }, found.z)
        assert.same({ "integer", "float", false }, { math.type(found.z[2][2]), math.type(found.z[2][8]), found.a[9] })
    end)

    it("are held to JSON's rules, and leave a fault its place", function()
        for _, wrong in ipairs { "02", "+2", "2.", ".2", "2e", "1e999", "2 2", "" } do
            h.fails_with("line 2", decode, '"a": ' .. LONG:gsub("%-2", wrong))
        end
        h.fails_with("line 2, column 44", decode, '"a": ' .. LONG .. ', "b" 1')
    end)
end)

describe("rows as text and as bytes", function()
    it("are those of the sample, at any width", function()
        for _, dim in ipairs { 1, 15, 17, 33, 64, 65, 130 } do
            local x = bc.fit(bc.target { mean = 0.5, dim = dim, corr = 0 }, { family = "product" })
                :sample(1100, { seed = dim })
            local lines, bytes, path = {}, {}, h.file ""
            for row = 1, #x do
                lines[row], bytes[row] = table.concat(x[row], "\t") .. "\n", string.char(table.unpack(x[row]))
            end
            x:save(path, { format = "tsv" })
            assert.equal(table.concat(lines), h.read(path):match "\n(.*)")
            x:save(path, { format = "npy" })
            assert.equal(table.concat(bytes), h.read(path):sub(129))
        end
    end)
end)
