-- Usage: backporch lua compile.lua FOLDER FILE... Keeps the bytecode of the tree's modules, and its specs.
-- See backporch.compiled and backporch.spec.kept.
local compiled = require("backporch.compiled")
local files = require("backporch.system.files")
local kept = require("backporch.spec.kept")
local specs = require("backporch.spec")

local paths = { argparse = package.searchpath("argparse", package.path) }
for index = 2, #arg do
  local stem = arg[index]:gsub("^lua/backporch/", ""):gsub("%.lua$", ""):gsub("/init$", "")
  paths["backporch." .. stem:gsub("/", ".")] = arg[index]
end
for name, path in pairs(paths) do
  files.write(arg[1] .. "/" .. name, compiled.entry(files.read(path)) or "")
end
for _, name in ipairs(specs.names()) do
  -- A mistake is reported, with its line, when the spec is used.
  local ok, spec, sources = pcall(specs.read, specs.locate(name), true)
  files.write(arg[1] .. "/spec." .. name, ok and kept.entry(spec, sources) or "")
end
