-- Fields that the chip compares with something in the signal, on a scale that the datasheet does not give. The source
-- is adjusted until the signal lies between two neighbouring codes; one code on either side then shows each bit.
local scene = require("backporch.suites.tc90a67f.support.scene")
local slicer = require("backporch.suites.tc90a67f.support.slicer")
local tables = require("backporch.tables")

local comparators = {}

local SETTLING, MOST_TRIES, BURST_CODES = 0.15, 10, 63

---@class Comparator
---@field title string
---@field fields string[] with hysteresis, the lower and then the higher
---@field covers string
---@field relies_on? string an assumption
---@field top integer the highest code that is tried
---@field set table<string, integer> what the other registers need
---@field start fun(dut: Device): fun(size: number) gives the way to show a signal of some size
---@field sizes number[] the least size, one to begin with, and the greatest
---@field weak table<string, integer> the status while the code is above the signal

--- Sizes are fractions of the standard burst.
---@param dut Device
---@return fun(size: number)
local function start_burst(dut)
  dut.bench.source:require_adjustable("fine_chroma")
  scene.show(dut, { continues = true })
  return function(size)
    dut.bench.source:show { standard = "pal", chroma_db = math.floor(2000 * math.log10(size)) / 100 }
  end
end

---@param key string
---@return fun(dut: Device): fun(size: number)
local function start_captions(key)
  return function(dut)
    dut.bench.source:require_adjustable(key)
    local request = slicer.play(dut, slicer.STEADY)
    return function(size)
      dut.bench.source:show(tables.merge(request, { [key] = math.floor(size) }))
    end
  end
end

local BURST = {
  covers = "colour.thresholds",
  relies_on = "detectors_weigh_burst",
  top = BURST_CODES - 1,
  start = start_burst,
  sizes = { 0.001, 0.4, 1 },
}
local START_BIT = { covers = "captions.start-bit", top = 31, set = slicer.AUTOMATIC, weak = { sbddet = 0 } }
local PAL = { fsmo = 3, fssel = 3 }

-- stylua: ignore
---@type Comparator[]
comparators.ALL = {
  tables.merge(BURST, { title = "the killer's levels", fields = { "kilon", "kiloff" }, weak = { ckil = 1 },
    set = PAL }),
  tables.merge(BURST, { title = "the PAL detector's levels", fields = { "ntson", "ntsoff" }, weak = { paldet = 0 },
    set = tables.merge(PAL, { kilon = 0, kiloff = 1 }) }),
  tables.merge(START_BIT, { title = "the start bit's least high time", fields = { "ccdsbh" },
    start = start_captions("caption_high_ns"), sizes = { 100, 1900, 1986 } }),
  tables.merge(START_BIT, { title = "the start bit's least low time", fields = { "ccdsbl" },
    start = start_captions("caption_low_ns"), sizes = { 50, 1900, 3972 } }),
}

--- The sizes that were found to lie just below a code, by bench and then by field and code.
local found = setmetatable({}, { __mode = "k" })

---@class Comparison
---@field private dut Device
---@field private row Comparator
---@field private scale? number the size of a code, as last seen
---@field private size? number
---@field private play fun(size: number)
local Comparison = {}
Comparison.__index = Comparison

---@param t Checks
---@param dut Device
---@param row Comparator
---@return Comparison
function comparators.start(t, dut, row)
  if row.relies_on then
    t:rely_on(row.relies_on)
  end
  found[dut.bench] = found[dut.bench] or {}
  local self = setmetatable({ dut = dut, row = row, play = row.start(dut) }, Comparison)
  scene.set(dut, row.set)
  return self
end

---@param size number
function Comparison:show(size)
  self.play(size)
  self.size = size
  self.dut.bench:wait(SETTLING)
end

--- Whether the chip now takes the signal to be too weak.
---@return boolean
function Comparison:is_weak()
  local name, value = next(self.row.weak)
  self.dut.bench:wait(SETTLING)
  return self.dut:read(name) == value
end

--- Whether a code is above the signal. With hysteresis, the chip is first put in the state that this field ends.
---@param name string
---@param code integer
---@return boolean
function Comparison:exceeds(name, code)
  local dut, low, high = self.dut, unpack(self.row.fields)
  if high then
    dut:write(name == low and { [low] = 0, [high] = 1 } or { [low] = BURST_CODES - 1, [high] = BURST_CODES })
    dut.bench:wait(SETTLING)
  end
  dut:write(tables.merge(high and { [low] = 0, [high] = BURST_CODES }, { [name] = code }))
  return self:is_weak()
end

--- The lowest code that is above the signal, looked for first where it is hoped to be.
---@private
---@param name string
---@param hoped integer
---@return integer
function Comparison:boundary(name, hoped)
  local below, above, code = 0, self.row.top + 1, hoped
  while above - below > 1 do
    if self:exceeds(name, code) then
      above = code
    else
      below = code
    end
    code = code == hoped and above == hoped and hoped - 1 or math.floor((below + above) / 2)
  end
  return above
end

--- Shows a signal that lies between a code and the one below.
---@param name string
---@param code integer
---@return number? size nil if there is no such signal
function Comparison:straddle(name, code)
  local least, first, greatest = unpack(self.row.sizes)
  for _ = 1, MOST_TRIES do
    local size = self.scale and self.scale * (code - 0.5) or first
    self:show(size > least and size < greatest and size or (least + greatest) / 2)
    local boundary = self:boundary(name, code)
    if boundary == code then
      self.scale = self.scale or self.size / (code - 0.5)
      found[self.dut.bench][name .. code] = self.size
      return self.size
    end
    self.scale = self.size / (boundary - 0.5)
    least, greatest = boundary < code and self.size or least, boundary > code and self.size or greatest
  end
end

--- The size of such a signal, without showing it if it is already known.
---@param name string
---@param code integer
---@return number?
function Comparison:size_below(name, code)
  local size = found[self.dut.bench][name .. code]
  self.scale = self.scale or size and size / (code - 0.5)
  return size or self:straddle(name, code)
end

--- Makes the next search start afresh, after a result that noise may have spoilt.
function Comparison:forget()
  found[self.dut.bench], self.scale = {}, self.scale and self.scale * 1.01
end

return comparators
