-- Captures the video port in any of its four formats, and measures colour bars in it (2.3).
local decoder = require("backporch.suites.tvp5022.support.decoder")
local errors = require("backporch.errors")
local names = require("backporch.names")
local pins = require("backporch.suites.tvp5022.support.pins")
local video = require("backporch.video")

local picture = {}

---@class PortFormat
---@field name string
---@field code integer for 0Dh
---@field clock string
---@field clocks integer a pixel
---@field uv_from? integer the lowest UV pin in use

---@class Row
---@field y fun(x: integer): integer
---@field cb fun(x: integer): integer
---@field cr fun(x: integer): integer

---@class Bar
---@field y number
---@field cb number from 0 for no colour
---@field cr number
---@field chroma number
---@field hue number degrees

picture.BT656 = { name = "BT.656", code = 7, clock = "SCLK", clocks = 2 }
picture.BITS8 = { name = "8-bit 4:2:2", code = 4, clock = "SCLK", clocks = 2 }
picture.BITS16 = { name = "16-bit 4:2:2", code = 0, clock = "PCLK", clocks = 1, uv_from = 0 }
picture.BITS12 = { name = "12-bit 4:1:1", code = 2, clock = "PCLK", clocks = 1, uv_from = 4 }
picture.BAR_NAMES = { "white", "yellow", "cyan", "green", "magenta", "red" }

picture.COLOUR = { min = 40, unit = "LSB", ours = true }
picture.NO_COLOUR = { max = 2, unit = "LSB", ours = true }
--- For 18h and 19h: all but a few lines of a field.
picture.WIDEST_BLANKING = { vblk_start = -120, vblk_stop = 120 }

local LINES = 12
local LONGEST_BLANKING = 27
local BAR_PIXELS = 8
local LEAST_SPREAD = 20

picture.Y, picture.UV = names.bus("Y", 8), names.bus("UV", 8)

--- The pins without which a format cannot be read.
---@param format PortFormat
---@return string[]
local function pins_of(format)
  local list = { unpack(picture.Y) }
  list[#list + 1] = format ~= picture.BT656 and "AVID" or nil
  for place = format.uv_from or 8, 7 do
    list[#list + 1] = "UV" .. place
  end
  return list
end

--- Skips the test before anything is set up, unless the analyser sees that format.
---@param bench Bench
---@param format PortFormat
function picture.require_pins(bench, format)
  local list = pins_of(format)
  if not bench.capture:sees(format.clock, unpack(list)) then
    errors.skip(("needs the analyser on %s, %s"):format(format.clock, table.concat(list, ", ")))
  end
end

--- Locks to colour bars and sends them out in a format.
---@param t Checks
---@param dut Device
---@param format PortFormat
---@param wanted? string|integer a standard, or lines a frame; any unless given
---@return DecodedStandard
function picture.start(t, dut, format, wanted)
  picture.require_pins(dut.bench, format)
  local standard = decoder.standard(dut.bench, wanted)
  decoder.start(t, dut, standard, { pattern = "bars" }, decoder.ALL_LOCKS)
  dut:write { no_pedestal = standard.lines == 625 }
  dut:enable_outputs(format.code)
  return standard
end

--- Locks to a pattern in BT.656 with the registers as a reset leaves them, so that wrong defaults show too.
---@param t Checks
---@param dut Device
---@param wanted? string a standard; any unless given
---@param pattern? string colour bars unless given
---@return DecodedStandard
function picture.restart(t, dut, wanted, pattern)
  picture.require_pins(dut.bench, picture.BT656)
  local standard = decoder.restart(t, dut, wanted, pattern)
  dut:enable_outputs(picture.BT656.code)
  return standard
end

---@param dut Device
---@param standard DecodedStandard
---@param format PortFormat
---@param lines number
---@param optional? string[] more pins, where they are wired
---@return Capture
function picture.take(dut, standard, format, lines, optional)
  return pins.clocked(dut, {
    pins = pins_of(format),
    optional = optional,
    clock = format.clock,
    frequency = standard.pixel_rate * format.clocks,
    samples = math.ceil(lines * standard.pixels * format.clocks),
  })
end

--- A BT.656 capture whose timing codes are sound, or nothing.
---@param t Checks
---@param dut Device
---@param standard DecodedStandard
---@param lines number
---@return table? result of the video checker
function picture.bt656(t, dut, standard, lines)
  local result = video.analyse(picture.take(dut, standard, picture.BT656, lines), { bus = picture.Y })
  return video.sound(t, result, { part = { "sav-eav", "0Dh" }, section = "2.3.4" }) and result or nil
end

--- Where each whole line's active samples begin.
---@param t Checks
---@param capture Capture
---@param standard DecodedStandard
---@param format PortFormat
---@return integer[]
local function line_starts(t, capture, standard, format)
  local starts = {}
  if format == picture.BT656 then
    for index, line in ipairs(video.analyse(capture, { bus = picture.Y }):lines()) do
      starts[index] = line.from
    end
  else
    for index, edge in ipairs(capture:edges("AVID", "rising")) do
      starts[index] = edge + t:assume("avid_lead") * format.clocks
    end
  end
  while #starts > 0 and starts[#starts] + standard.active * format.clocks > capture.samples do
    starts[#starts] = nil
  end
  return starts
end

--- Four clocks carry one 4:1:1 component, two bits at a time.
---@param uv ffi.cdata*
---@param first integer
---@param shift integer
---@return integer
local function from_pairs(uv, first, shift)
  local value = 0
  for clock = 0, 3 do
    value = value * 4 + bit.band(bit.rshift(uv[first + clock], shift), 3)
  end
  return value
end

---@param t Checks
---@param capture Capture
---@param format PortFormat
---@return fun(from: integer): Row
local function row_reader(t, capture, format)
  local y, uv = capture:words(picture.Y), format.uv_from and capture:words(picture.UV)
  local cb_shift = format == picture.BITS12 and (t:assume("chroma_411") == "cb-high" and 6 or 4)
  return function(from)
    ---@param second integer 0 for Cb, 1 for Cr
    ---@return fun(x: integer): integer
    local function chroma(second)
      return function(x)
        if cb_shift then
          return from_pairs(uv, from + x - x % 4, second == 0 and cb_shift or 10 - cb_shift)
        end
        return (uv or y)[from + (x - x % 2 + second) * format.clocks]
      end
    end
    return {
      y = function(x)
        return y[from + (x + 1) * format.clocks - 1]
      end,
      cb = chroma(0),
      cr = chroma(1),
    }
  end
end

--- The mean of some pixels in the part of a bar that is the same whether there are seven bars or eight.
---@param component fun(x: integer): integer
---@param bar integer
---@param active integer
---@return number
local function bar_level(component, bar, active)
  local first, sum = math.floor(((bar - 1) / 7 + bar / 8) / 2 * active - BAR_PIXELS / 2), 0
  for x = first, first + BAR_PIXELS - 1 do
    sum = sum + component(x)
  end
  return sum / BAR_PIXELS
end

--- Some lines of the picture. A capture that falls in the vertical interval is taken again, longer.
---@param t Checks
---@param dut Device
---@param standard DecodedStandard
---@param format PortFormat
---@param more? { pins?: string[], lines?: integer } pins to capture too, and more lines to average noise away
---@return Row[] rows all the lines, where none has a picture
---@return Capture
function picture.rows(t, dut, standard, format, more)
  more = more or {}
  local wanted = more.lines or LINES
  dut.bench:wait(t:assume("picture_settling"))
  local rows, capture
  for _, lines in ipairs { wanted, wanted + LINES + LONGEST_BLANKING } do
    capture, rows = picture.take(dut, standard, format, lines, more.pins), {}
    local read, shown = row_reader(t, capture, format), {}
    for index, from in ipairs(line_starts(t, capture, standard, format)) do
      local row = read(from)
      local spread = bar_level(row.y, 1, standard.active) - bar_level(row.y, #picture.BAR_NAMES, standard.active)
      rows[index], shown[#shown + 1] = row, math.abs(spread) >= LEAST_SPREAD and row or nil
    end
    if #shown >= wanted * 2 / 3 then
      return shown, capture
    end
  end
  if #rows == 0 then
    local embedded = format == picture.BT656
    if embedded then
      video.sound(t, video.analyse(capture, { bus = picture.Y }), { part = { "sav-eav", "0Dh" }, section = "2.3.4" })
    end
    errors.board("no whole line on the video port", {
      part = embedded and { "sav-eav", "0Dh", "03h" } or { "AVID", "03h" },
      cause = embedded and "the outputs are off, or have no timing codes" or "AVID is off or stuck",
    })
  end
  return rows, capture
end

--- The mean over the rows, without the highest and lowest quarter: half lines and captions fall there.
---@param rows Row[]
---@param measure fun(row: Row): number
---@return number
function picture.typical(rows, measure)
  local values, sum = {}, 0
  for index, row in ipairs(rows) do
    values[index] = measure(row)
  end
  table.sort(values)
  local trim = math.floor(#values / 4)
  for index = trim + 1, #values - trim do
    sum = sum + values[index]
  end
  return sum / (#values - 2 * trim)
end

---@param rows Row[]
---@param standard DecodedStandard
---@param twos? boolean whether chroma is two's complement
---@return Bar[]
function picture.levels(rows, standard, twos)
  local bars = {}
  for index in ipairs(picture.BAR_NAMES) do
    local bar = {}
    for _, name in ipairs { "y", "cb", "cr" } do
      bar[name] = picture.typical(rows, function(row)
        return bar_level(function(x)
          local word = row[name](x)
          return name == "y" and word or (twos and (word + 128) % 256 or word) - 128
        end, index, standard.active)
      end)
    end
    bar.chroma, bar.hue = math.sqrt(bar.cb ^ 2 + bar.cr ^ 2), math.deg(math.atan2(bar.cr, bar.cb))
    bars[index] = bar
  end
  return bars
end

--- The bars as they are now in BT.656.
---@param t Checks
---@param dut Device
---@param standard DecodedStandard
---@return Bar[]
function picture.bars(t, dut, standard)
  return picture.levels(picture.rows(t, dut, standard, picture.BT656), standard)
end

--- The mean chroma amplitude of the coloured bars.
---@param bars Bar[]
---@return number
function picture.chroma(bars)
  local sum = 0
  for index = 2, #bars do
    sum = sum + bars[index].chroma
  end
  return sum / (#bars - 1)
end

--- The chroma of the line that has least.
---@param t Checks
---@param dut Device
---@param standard DecodedStandard
---@return number
function picture.least_chroma(t, dut, standard)
  local least = math.huge
  for _, row in ipairs((picture.rows(t, dut, standard, picture.BT656))) do
    least = math.min(least, picture.chroma(picture.levels({ row }, standard)))
  end
  return least
end

--- A component's mean over the rows, at each pixel of a part of the line.
---@param rows Row[]
---@param standard DecodedStandard
---@param component "y"|"cb"|"cr"
---@param from? number as a share of the active line; the coloured bars unless given
---@param to? number
---@return number[]
function picture.profile(rows, standard, component, from, to)
  local means = {}
  for x = math.floor(standard.active * (from or 0.2)), standard.active * (to or 0.78) do
    local sum = 0
    for _, row in ipairs(rows) do
      sum = sum + row[component](x)
    end
    means[#means + 1] = sum / #rows
  end
  return means
end

--- How much luma bends at the edges between the coloured bars, which peaking adds to.
---@param rows Row[]
---@param standard DecodedStandard
---@return number
function picture.sharpness(rows, standard)
  local luma, sum = picture.profile(rows, standard, "y"), 0
  for x = 3, #luma - 2 do
    -- The fourth power leaves little of the noise between the edges.
    sum = sum + (luma[x - 2] - 2 * luma[x] + luma[x + 2]) ^ 4
  end
  return sum ^ 0.25
end

--- Where a profile with one step in it passes half way.
---@param levels number[]
---@return number
local function crossing(levels)
  local before, after = 0, 0
  for index = 1, BAR_PIXELS do
    before, after = before + levels[index] / BAR_PIXELS, after + levels[#levels + 1 - index] / BAR_PIXELS
  end
  local step, sum, most, near = before - after, 0, 0, 1
  if math.abs(step) < 1 then
    return 0
  end
  for index, level in ipairs(levels) do
    sum = sum + (level - after) / step - 0.5
    if sum > most then
      most, near = sum, index
    end
  end
  local first = math.max(1, near - BAR_PIXELS)
  local place = first
  for index = first, math.min(#levels, near + BAR_PIXELS) do
    place = place + (levels[index] - after) / step
  end
  return place
end

--- Pixels by which luma changes after chroma, where green meets magenta among seven bars or eight.
---@param rows Row[]
---@param standard DecodedStandard
---@return number
function picture.luma_lag(rows, standard)
  local from, to = 0.45, 0.605
  return crossing(picture.profile(rows, standard, "y", from, to))
    - crossing(picture.profile(rows, standard, "cr", from, to))
end

--- An angle brought to -180 up to 180.
---@param degrees number
---@return number
function picture.turn(degrees)
  return (degrees + 180) % 360 - 180
end

return picture
