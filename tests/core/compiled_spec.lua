local compiled = require("backporch.compiled")
local support = require("tests.support")

describe("kept bytecode", function()
  local SOURCE = "return 1, debug.getinfo(1, 'S').source\n"
  local folder = support.folder()
  compiled.use(folder)

  it("is used under the file's present path, however long", function()
    support.write(folder .. "/demo", compiled.entry(SOURCE))
    for _, name in ipairs { "a.lua", ("long"):rep(50) .. ".lua" } do
      local path = support.file(name, SOURCE)
      local chunk, bytes = compiled.find("demo", path)
      assert.same({ 1, "@" .. path }, { chunk() })
      assert.equal(SOURCE, bytes)
    end
  end)

  it("serves `require` only for the first file on the path", function()
    local usual, kept, own = package.path, support.folder(), support.folder()
    for _, root in ipairs { kept, own } do
      support.run { "mkdir", root .. "/backporch" }
      support.write(root .. "/backporch/demo.lua", ("return %q"):format(root))
    end
    local source = support.read(kept .. "/backporch/demo.lua")
    support.write(folder .. "/backporch.demo", source .. string.dump(load("return 'bytecode'", "")))
    local function required(first, second)
      package.path, package.loaded["backporch.demo"] = ("/none/?.lua;%s/?.lua;%s/?.lua"):format(first, second), nil
      local _, value = pcall(require, "backporch.demo")
      package.path = usual
      return value
    end
    assert.equal("bytecode", required(kept, own))
    assert.equal(own, required(own, kept))
  end)

  it("is passed over once the file is edited, or if it is damaged", function()
    local entry = compiled.entry(SOURCE)
    support.write(folder .. "/demo", entry)
    for _, edited in ipairs { SOURCE:gsub("1", "2", 1), SOURCE:sub(1, 8), SOURCE .. "--", "" } do
      assert.is_nil((compiled.find("demo", support.file("a.lua", edited))))
    end
    support.write(folder .. "/demo", entry:sub(1, -10))
    assert.is_nil((compiled.find("demo", support.file("a.lua", SOURCE))))
  end)
end)

describe("a kept spec", function()
  local kept, specs = require("backporch.spec.kept"), require("backporch.spec")
  local folder = support.folder()

  -- Equal, and shared alike: two ways to one table in `a` are two ways to one table in `b`.
  local function assert_alike(a, b, twins, path)
    if type(a) ~= "table" or twins[a] then
      return assert(rawequal(twins[a] or a, b), path)
    end
    assert(type(b) == "table" and not twins[b], path)
    twins[a], twins[b] = b, a
    for _, side in ipairs { a, b } do
      for key in pairs(side) do
        assert_alike(a[key], b[key], twins, path .. "." .. key)
      end
    end
  end

  it("is what reading its files gives, down to which tables are one", function()
    compiled.use(support.build .. "/lua/backporch/bytecode")
    for _, name in ipairs(specs.names()) do
      assert.is_table(kept.find(name))
      assert_alike(specs.read(specs.locate(name), true), specs.load(name), {}, name)
    end
  end)

  it("does not say where it was built", function()
    local path = specs.locate("tvp7002")
    assert.is_nil(kept.entry(specs.read(path, true)):find(path, 1, true))
  end)

  it("is passed over once any of its files is edited, or if it is damaged or missing", function()
    compiled.use(folder)
    local spec, sources = specs.read(specs.locate("tvp7002"), true)
    local function found(entry)
      support.write(folder .. "/spec.tvp7002", entry)
      return kept.find("tvp7002")
    end
    assert.equal("tvp7002", found(kept.entry(spec, sources)).name)
    assert.is_true(#sources > 1)
    for index, source in ipairs(sources) do
      for _, older in ipairs { source .. " ", source:sub(1, -2), source:sub(1, -2) .. "\t" } do
        sources[index] = older
        assert.is_nil(found(kept.entry(spec, sources)))
      end
      sources[index] = source
    end
    assert.is_nil(found(kept.entry(spec, sources):sub(1, -10)))
    assert.is_nil(kept.find("tvp5022"))
  end)
end)
