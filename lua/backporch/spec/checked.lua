-- A spec's data, merged and checked against its form. That takes longer than the rest of start-up, so `make` keeps
-- the result for each built-in spec beside a copy of its files. It is used only while they are unchanged.
local buffer = require("string.buffer")
local compiled = require("backporch.compiled")
local errors = require("backporch.errors")
local files = require("backporch.system.files")
local paths = require("backporch.paths")

local checked = {}

---@param path string
---@return table data
---@return Sources
function checked.read(path)
  local sources = { paths = {} }
  local data = require("backporch.spec.inherit")(path, sources)
  return require("backporch.schema").check(data, require("backporch.spec.form")), sources
end

--- What `make` keeps for a built-in spec.
---@param path string
---@return string? entry nil for a spec with a mistake, which is reported when it is used
function checked.entry(path)
  local ok, data, sources = pcall(checked.read, path)
  if ok then
    for index, source in ipairs(sources.paths) do
      sources.paths[index] = source:sub(#paths.specs + 1)
    end
    return buffer.encode { data = data, sources = sources }
  end
end

--- The kept data of a built-in spec, if it is still true.
---@param name string
---@return table? data
---@return Sources?
function checked.find(name)
  local entry = compiled.kept("spec." .. name) or buffer.new()
  local ok, kept = pcall(entry.decode, entry)
  if not ok then
    return nil
  end
  for index, source in ipairs(kept.sources.paths) do
    if select(2, errors.try(files.read, paths.specs .. source)) ~= kept.sources[index] then
      return nil
    end
  end
  return kept.data, kept.sources
end

return checked
