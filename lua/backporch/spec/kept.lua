-- Reading, checking and linking a spec takes longer than the rest of start-up, so `make` keeps each built-in one
-- whole, beside a copy of its files. It is used only while they are unchanged.
local buffer = require("string.buffer")
local compiled = require("backporch.compiled")
local paths = require("backporch.paths")

local kept = {}

---@alias Links table<any, integer[]> by key, in pairs: the table that has the key, and the table that is its value

--- Registers and fields refer to each other, which the serializer cannot follow. So each table is kept apart.
---@param root table
---@return table[] nodes the root first
---@return Links
local function take_apart(root)
  local found, number_of, nodes, links = { root }, { [root] = 1 }, {}, {}
  for number, original in ipairs(found) do
    nodes[number] = {}
    for key, value in pairs(original) do
      if type(value) == "table" then
        number_of[value] = number_of[value] or #found + 1
        found[number_of[value]], links[key] = value, links[key] or {}
        table.insert(links[key], number)
        table.insert(links[key], number_of[value])
      end
      -- A link's key is kept too, so that its table need not grow to take it.
      nodes[number][key] = type(value) == "table" or value
    end
  end
  return nodes, links
end

---@param nodes table[]
---@param links Links
---@return table root
local function put_together(nodes, links)
  for key, numbers in pairs(links) do
    for index = 1, #numbers, 2 do
      nodes[numbers[index]][key] = nodes[numbers[index + 1]]
    end
  end
  return nodes[1]
end

--- What `make` keeps for a built-in spec: a list of its files, their copies, and its tables.
---@param spec Spec
---@param sources Sources
---@return string
function kept.entry(spec, sources)
  local files, nodes, links = {}, take_apart(spec)
  for index, path in ipairs(sources.paths) do
    files[index] = { path = path:sub(#paths.specs + 1), length = #sources[index] }
  end
  -- The tree may move, and a package should not say where it was built.
  nodes[1].path = nil
  return buffer.encode(files) .. table.concat(sources) .. buffer.encode { nodes = nodes, links = links }
end

---@param name string
---@return table?
local function unchanged(name)
  local entry = compiled.kept("spec." .. name)
  for _, file in ipairs(entry:decode()) do
    if not compiled.skip_copy(paths.specs .. file.path, file.length) then
      return nil
    end
  end
  local body = entry:decode()
  return put_together(body.nodes, body.links)
end

--- A built-in spec without its methods and its path, if it is kept, whole and still true.
---@param name string
---@return table?
function kept.find(name)
  local ok, spec = pcall(unchanged, name)
  return ok and spec or nil
end

return kept
