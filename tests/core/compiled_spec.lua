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
      assert.same({ 1, "@" .. path }, { compiled.find("demo", path)() })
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
      assert.is_nil(compiled.find("demo", support.file("a.lua", edited)))
    end
    support.write(folder .. "/demo", entry:sub(1, -10))
    assert.is_nil(compiled.find("demo", support.file("a.lua", SOURCE)))
  end)
end)

describe("a kept spec", function()
  local checked, specs = require("backporch.spec.checked"), require("backporch.spec")
  local buffer, folder = require("string.buffer"), support.folder()

  it("is what reading its files gives", function()
    compiled.use(support.build .. "/lua/backporch/bytecode")
    for _, name in ipairs(specs.names()) do
      local data, sources = checked.read((specs.locate(name)))
      local kept_data, kept_sources = checked.find(name)
      assert.same(data, kept_data)
      assert.equal(table.concat(sources), table.concat(kept_sources))
    end
  end)

  it("is passed over once any of its files is edited, or if it is damaged or missing", function()
    compiled.use(folder)
    local entry = checked.entry((specs.locate("tvp7002")))
    support.write(folder .. "/spec.tvp7002", entry)
    assert.equal("tvp7002", checked.find("tvp7002").name)
    for index = 1, #buffer.decode(entry).sources do
      local stale = buffer.decode(entry)
      stale.sources[index] = stale.sources[index] .. " "
      support.write(folder .. "/spec.tvp7002", buffer.encode(stale))
      assert.is_nil(checked.find("tvp7002"))
    end
    support.write(folder .. "/spec.tvp7002", entry:sub(1, -10))
    assert.is_nil(checked.find("tvp7002"))
    assert.is_nil(checked.find("tvp5022"))
  end)
end)
