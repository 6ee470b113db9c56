local bc = require "bitcorr"
local h = require "support.helpers"

local function utf16(content)
    return "\xFF\xFE" .. content:gsub(utf8.charpattern, function(character)
        return string.pack("<I2", utf8.codepoint(character))
    end)
end

describe("reading a matrix", function()
    local expected = { { 1, 0.2, -0.1 }, { 0.2, 1, 0.3 }, { -0.1, 0.3, 1 } }
    local named = "a,b,é\n1,0.2,-0.1\n0.2,1,0.3\n-0.1,0.3,1\n"
    for form, case in pairs {
        ["bare numbers"] = { "1,0.2,-0.1\n0.2,1,0.3\n-0.1,0.3,1", "x3" },
        ["a header"] = { named, "é" },
        ["R's write.csv"] = { '"","a","b","c"\n"a",1,0.2,-0.1\n"b",0.2,1,0.3\n"c",-0.1,0.3,1\n', "c" },
        ["R's write.table"] = { '"a" "b" "c"\n"a" 1 0.2 -0.1\n"b" 0.2 1 0.3\n"c" -0.1 0.3 1\n', "c" },
        ["pandas' numbered columns"] = { ",0,1,2\n0,1,0.2,-0.1\n1,0.2,1,0.3\n2,-0.1,0.3,1\n", "2" },
        ["a separator at each line's end"] = { named:gsub("\n", ",\n"), "é" },
        ["a lower triangle"] = { "1\n0.2,1\n-0.1,0.3,1\n", "x3" },
        ["an upper triangle"] = { "1,0.2,-0.1\n,1,0.3\n,,1\n", "x3" },
        ["semicolons and decimal commas"] = { "1;0,2;−0,1\r\n0,2;1;0,3\r\n−0,1;0,3;1\r\n", "x3" },
        ["comments and blank lines"] = { "# from a paper\n\n" .. named .. "\n", "é" },
        ["a byte-order mark"] = { "\xEF\xBB\xBF" .. named, "é" },
        ["UTF-16"] = { utf16(named), "é" },
        ["Windows-1252"] = { named:gsub("é", "\xE9"), "é" },
    } do
        it("takes " .. form, function()
            local t = bc.target { mean = 0.5, corr = h.file(case[1]) }
            h.near(expected, t:corr(), 0)
            assert.equal(case[2], t.names[3])
        end)
    end

    it("takes the means from a row or a column of the same file", function()
        for _, content in ipairs { ",a,b\nmean,0.2,0.4\na,1,0.1\nb,0.1,1\n",
            ",mean,a,b\na,0.2,1,0.1\nb,0.4,0.1,1\n" } do
            local t = bc.target { corr = h.file(content) }
            h.near({ 0.2, 0.4, 0.1 }, { t:mean "a", t:mean "b", t:corr("a", "b") }, 0)
        end
    end)

    it("matches named means to the matrix by name", function()
        local corr = h.file "a,b\n1,0.1\n0.1,1\n"
        h.near({ 0.2, 0.4 }, bc.target { mean = h.file "b,0.4\na,0.2\n", corr = corr }:mean(), 0)
        h.near({ 0.2, 0.4 }, bc.target { mean = h.file "b,a\n0.4,0.2\n", corr = corr }:mean(), 0)
        h.fails_with("'a'", bc.target, { mean = h.file "b,c\n0.4,0.2\n", corr = corr })
    end)

    it("reads back what a matrix saves", function()
        local t = bc.target { mean = 0.3, corr = "ar1:0.7", names = { "=a", "b, c", "#d" } }
        local path = h.file ""
        t:corr():save(path)
        local again = bc.target { mean = 0.3, corr = path }
        assert.same(t.names, again.names)
        h.near(t:corr(), again:corr(), 0)
    end)

    for message, content in pairs {
        ["is empty"] = "",
        ["line 2, column 1: 'O.2' is not a number"] = "1,0.2\nO.2,1\n",
        ["line 1, column 2: '0.2x' is not a number"] = "1,0.2x\n0.2,1\n",
        ["it must be square"] = "1,0.2,0.1\n0.2,1,0.1\n",
        ["line 2, entry 1 is missing"] = "1,\n,1\n",
        ["line 1: a quotation mark"] = '"a,b\n1,0\n0,1\n',
        ["put them in the same order"] = ",a,b\nb,1,0\na,0,1\n",
        ["is not a text file"] = "PK\3\4\0\0",
    } do
        it("explains: " .. message, function()
            h.fails_with(message, bc.target, { mean = 0.5, corr = h.file(content) })
        end)
    end
end)

describe("reading data", function()
    it("takes words and decimals, and skips an unnamed index", function()
        local x = bc.data(h.file ",a,b\n0,TRUE,0.0\n1,no,1.0\n2,Yes,1\n")
        assert.same({ "a", "b" }, x.names)
        assert.same({ { 1, 0 }, { 0, 1 }, { 1, 1 } }, { x[1], x[2], x[3] })
    end)

    it("takes a separator at each line's end", function()
        assert.same({ 1, 0 }, bc.data(h.file "a,b,\n1,0,\n")[1])
    end)

    it("drops rows with a missing value, and says so", function()
        local said, x = h.capture(bc.data, h.file "a,b\n1,NA\n0,0\n1,\n0,1\n")
        h.contains(said, "dropped 2 rows with a missing value (the first on line 2)")
        h.near({ 0, 0.5 }, x:mean(), 0)
    end)

    it("gives repeated names a number, and strips control characters", function()
        local _, x = h.capture(bc.data, h.file "a,a,\27[31mb\n1,0,1\n")
        assert.same({ "a", "a_2", "?[31mb" }, x.names)
    end)

    for message, content in pairs {
        ["line 3, column 2 (b): '2' is not 0 or 1"] = "a,b\n0,1\n1,2\n",
        ["line 1, column 3: 'l' is not 0 or 1"] = "0,1,l\n1,1,0\n",
        ["line 1, column 1: '2' is not 0 or 1"] = "2,1\n1,1\n",
        ["line 3: 1 values, where the first line has 2"] = "a,b\n0,1\n1\n",
        ["line 2, column 1 (a): '#N/A' is not 0 or 1"] = "a,b\n#N/A,1\n1,0\n",
        ["line 2, column 2: a value is missing, and no row is complete"] = "a,b\n1,\n0,\n",
        ["no complete rows"] = "a,b\n",
    } do
        it("explains: " .. message, function()
            h.fails_with(message, bc.target, { data = h.file(content) })
        end)
    end
end)
