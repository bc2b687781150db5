-- Plays caption pairs and reads them back from 00h and 01h, which hold one field's at a time.
local errors = require("backporch.errors")
local files = require("backporch.system.files")
local formats = require("backporch.formats")
local scene = require("backporch.suites.tc90a67f.support.scene")
local teletext = require("backporch.teletext")

local slicer = {}

--- By field. Each is the other's complement, and neither reads the same with its bits or bytes reversed.
slicer.STEADY = { { "\x15\x2C" }, { "\xEA\xD3" } }
slicer.AUTOMATIC = { slvfix = 1 }
slicer.FIXED = { slvfix = 0, selfloop = 1 }
slicer.FLAGS = { "cri3det", "sbddet", "aedge", "bedge" }

local FIELD = 1 / formats.get("ntsc").field_rate
-- A longer gap could miss all but the start of a field, before its caption line.
local LONGEST_GAP = 0.7 * FIELD

--- Bars could pass for a clock run-in on a line with no caption, so the picture is black if it can be.
---@param dut Device
---@param sent table<integer, string[]> pairs by field
---@return table request what the source was asked for
function slicer.play(dut, sent)
  local bench = dut.bench
  if not bench.source.can.captions then
    errors.skip("needs a source that plays captions")
  end
  local request = { standard = "ntsc", pattern = bench.source:preferred("pattern", "black") }
  for field, key in ipairs { "captions_odd", "captions_even" } do
    if sent[field] then
      request[key] = ("%s/%s.bin"):format(bench.folder, key)
      files.write(request[key], table.concat(sent[field]))
    end
  end
  scene.start(dut, { sub = request, set = slicer.AUTOMATIC, continues = true })
  return request
end

--- A field of 00h, once the slicer has had time to follow a change.
---@param dut Device
---@param name string
---@return integer
function slicer.settled(dut, name)
  dut.bench:wait(12 * FIELD)
  return dut:read(name)
end

---@class Slice
---@field field 1|2
---@field word integer
---@field flags table<string, integer>

--- Nil if the field changed under the reads.
---@param dut Device
---@return Slice?
local function read(dut)
  local before, word, after = dut:later("slicer_status"), dut:later("ccdata"), dut:later("cfield")
  local flags = dut.spec:decode { [0] = before() }
  return flags.cfield == after() and { field = 2 - flags.cfield, word = word(), flags = flags } or nil
end

--- The last reading in each of some fields in a row: by then the field's own caption line has passed.
---@param dut Device
---@param count integer
---@return Slice[] slices fewer than asked for if the host stalled or CFIELD stands still
---@return boolean stalled
function slicer.receive(dut, count)
  local bench, slices, last = dut.bench, {}, nil
  dut:flush()
  local looked = bench:now()
  local changed = looked
  while #slices < count and looked - changed < 4 * FIELD do
    bench:wait(FIELD / 8)
    local slice, now = read(dut), bench:now()
    if now - looked > LONGEST_GAP then
      return slices, true
    elseif slice and last and slice.field ~= last.field then
      slices[#slices + 1], changed = last, now
    end
    last, looked = slice or last, now
  end
  return slices, false
end

--- One slice of each field.
---@param t Checks
---@param dut Device
---@return Slice[] by field
function slicer.frame(t, dut)
  local slices, stalled
  dut.bench:wait(4 * FIELD)
  t:retry(10, "the host fell behind the captions", function()
    slices, stalled = slicer.receive(dut, 2)
    return not stalled
  end)
  if stalled then
    t:skip("the host, or the I2C rate, is too slow to read the slicer once a field")
  elseif #slices < 2 then
    errors.board("CFIELD in 00h does not alternate", { part = { "00h", "captions" }, section = "00h" })
  end
  return { [slices[1].field] = slices[1], [slices[2].field] = slices[2] }
end

---@param slice Slice
---@return boolean
function slicer.has_caption(slice)
  return slice.flags.cri3det == 1 and slice.flags.sbddet == 1
end

---@class Packing
---@field name string
---@field pair fun(word: integer): string

---@param swapped boolean
---@param reversed boolean
---@return Packing
local function packing(swapped, reversed)
  local name = "the first character is the %s byte, with its parity in bit %d"
  return {
    name = name:format(swapped and "high" or "low", reversed and 0 or 7),
    pair = function(word)
      local low, high = word % 256, math.floor(word / 256)
      if reversed then
        low, high = teletext.reverse(low), teletext.reverse(high)
      end
      return swapped and string.char(high, low) or string.char(low, high)
    end,
  }
end

---@param a string
---@param b string
---@return integer
local function bits_apart(a, b)
  local count = 0
  for position = 0, 15 do
    local index = 1 + math.floor(position / 8)
    count = count + bit.band(bit.rshift(bit.bxor(a:byte(index), b:byte(index)), position % 8), 1)
  end
  return count
end

--- The datasheet does not say how a pair lies in the word, so take the way that comes nearest to the steady pairs.
---@param slices Slice[] by field
---@return Packing
function slicer.packing(slices)
  local best, fewest = nil, math.huge
  for code = 0, 3 do
    local tried, apart = packing(code % 2 == 1, code >= 2), 0
    for field, slice in ipairs(slices) do
      apart = apart + bits_apart(tried.pair(slice.word), slicer.STEADY[field][1])
    end
    best, fewest = apart < fewest and tried or best, math.min(apart, fewest)
  end
  return best
end

return slicer
