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
local LEAST_READ, USUAL_SOURCE, USUAL_ENTRY = 4096, 32 * 1024, 200 * 1024
local folder
-- Used over and over: fresh strings for a hundred modules would cost more in page faults than the reading does.
local entry, source, code = buffer.new(USUAL_ENTRY), buffer.new(USUAL_SOURCE), buffer.new()

---@param into string.buffer
---@param path string
---@return boolean
local function read(into, path)
  local descriptor, count = ffi.C.compiled_open(path, READ_ONLY), -1
  into:reset()
  if descriptor >= 0 then
    repeat
      local room, size = into:reserve(LEAST_READ)
      count = tonumber(ffi.C.compiled_read(descriptor, room, size))
      into:commit(math.max(count, 0))
    until count < size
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

--- Passes over the entry's copy of the file just read into `source`, if that comes next.
---@return boolean
local function skip_source()
  local same = #entry > #source and ffi.C.compiled_compare(entry, source, #source) == 0
  entry:skip(same and #source or 0)
  return same
end

--- Passes over the entry's copy of a file, if that comes next and is still true.
---@param path string
---@param length integer of the copy
---@return boolean
function compiled.skip_copy(path, length)
  return read(source, path) and #source == length and skip_source()
end

--- The function of the file just read into `source`, if the entry just read is its bytecode.
---@param name string of the module
---@param path string
---@return function?
local function kept_function(name, path)
  return skip_source() and load(named(entry, "@" .. path), name, "b") or nil
end

--- The function of a file, if its bytecode is kept and still true.
---@param name string of the module
---@param path string
---@return function?
---@return string? bytes of the file
function compiled.find(name, path)
  local chunk = compiled.kept(name) and read(source, path) and kept_function(name, path) or nil
  return chunk, chunk and source:tostring()
end

--- Searches as `require` does, but opens the file only once.
---@param name string
---@return function?
local function search(name)
  local stem = name:gsub("%.", "/"):gsub("%%", "%%%%")
  for template in package.path:gmatch("[^;]+") do
    local path = template:gsub("%?", stem)
    if read(source, path) then
      return compiled.kept(name) and kept_function(name, path)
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
  local library = package.searchpath("posix", package.cpath)
  table.insert(package.loaders, 2, function(name)
    return library and name:find("^posix%.") and package.loadlib(library, "luaopen_" .. name:gsub("%.", "_")) or nil
  end)
end

return compiled
