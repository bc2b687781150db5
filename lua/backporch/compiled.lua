-- Parsing the modules is a third of start-up, so `make` keeps each one's bytecode behind a copy of its source.
-- It is used only while that copy is still the source: an edit takes effect at once, with no rebuild.
local buffer = require("string.buffer")
local ffi = require("ffi")

local compiled = {}

ffi.cdef([[
  int compiled_open(const char *path, int flags) asm("open");
  intptr_t compiled_read(int descriptor, void *into, size_t size) asm("read");
  int compiled_close(int descriptor) asm("close");
  int compiled_compare(const void *a, const void *b, size_t size) asm("memcmp");
]])

local HEADER_BYTES = 5
local READ_ONLY = 0
local READ_SIZE = 65536
local folder
-- Used over and over: fresh strings for a hundred modules would cost more in page faults than the reading does.
local entry, source, code = buffer.new(), buffer.new(), buffer.new()

---@param into string.buffer
---@param path string
---@return boolean
local function read(into, path)
  local descriptor, count = ffi.C.compiled_open(path, READ_ONLY), -1
  into:reset()
  if descriptor >= 0 then
    repeat
      count = tonumber(ffi.C.compiled_read(descriptor, (into:reserve(READ_SIZE)), READ_SIZE))
      into:commit(math.max(count, 0))
    until count < READ_SIZE
    ffi.C.compiled_close(descriptor)
  end
  return count >= 0
end

--- What `make` keeps for a file.
---@param text string
---@return string? entry nil for a file with a mistake, which is reported when it is used
function compiled.entry(text)
  local chunk = load(text, "", "t")
  return chunk and text .. string.dump(chunk)
end

--- Bytecode's header ends with its file's name, after the length in LEB128. The tree may have moved since `make`.
---@param bytecode string.buffer with an empty name
---@param name string
---@return string.buffer
local function named(bytecode, name)
  local length = #name < 128 and string.char(#name) or string.char(128 + #name % 128, math.floor(#name / 128))
  return code:reset():put(bytecode:get(HEADER_BYTES), length, name, bytecode:skip(1))
end

--- The entry of this name, if there is one. It lasts until the next is asked for.
---@param name string
---@return string.buffer?
function compiled.kept(name)
  return folder and read(entry, folder .. "/" .. name) and entry or nil
end

--- The function of the file just read into `source`, if its bytecode is kept and still true.
---@param name string of the module
---@param path string
---@return function?
local function kept_function(name, path)
  if compiled.kept(name) and #entry > #source and ffi.C.compiled_compare(entry, source, #source) == 0 then
    return (load(named(entry:skip(#source), "@" .. path), name, "b"))
  end
end

--- The function of a file, if its bytecode is kept and still true.
---@param name string of the module
---@param path string
---@return function?
function compiled.find(name, path)
  return read(source, path) and kept_function(name, path) or nil
end

--- Searches as `require` does, but opens the file only once.
---@param name string
---@return function?
local function search(name)
  local stem = name:gsub("%.", "/"):gsub("%%", "%%%%")
  for template in package.path:gmatch("[^;]+") do
    local path = template:gsub("%?", stem)
    if read(source, path) then
      return kept_function(name, path)
    end
  end
end

--- Makes `require` look in a folder of entries, each named as its module is.
---@param entries string
function compiled.use(entries)
  folder = entries
  table.insert(package.loaders, 2, function(name)
    return (name:find("^backporch%.") or name == "argparse") and search(name) or nil
  end)
  -- Debian has all of luaposix in one library, which `require` would try last, after a dozen files for each part.
  local in_one_library = package.loaders[#package.loaders]
  table.insert(package.loaders, 2, function(name)
    local open = name:find("^posix%.") and in_one_library(name)
    return type(open) == "function" and open or nil
  end)
end

return compiled
