-- Registers 00h-1Ah cannot be read, so their defaults are judged on the pins: writing a default must change nothing.
local decoder = require("backporch.suites.tvp5022.support.decoder")
local names = require("backporch.names")
local picture = require("backporch.suites.tvp5022.support.picture")
local pins = require("backporch.suites.tvp5022.support.pins")
local tables = require("backporch.tables")

local suite = decoder.suite("defaults", { needs = tables.join(decoder.NEEDS, { "pin:reset" }) })
suite:setup(require("backporch.suites.tvp5022.support.vouch"))

local LEAST_CHANGE = 0.55

suite:test(
  "03h starts with only the clocks on",
  { covers = "registers.pin-defaults", needs = decoder.WATCHING },
  function(t, dut, bench)
    local standard, details = decoder.standard(bench), { part = { "03h" }, section = "2.15.10" }
    bench.source:show { standard = standard.name, pattern = "bars" }
    dut:restart()
    dut:open_yuv_gates()
    decoder.lock(t, dut, standard)
    pins.expect_off(t, dut, tables.join(picture.Y, pins.SYNCS), "with video decoded", details)
    local capture = pins.watch(dut, { "SCLK", "PCLK", "FID", "GPCL" }, 1.1 * standard.field)
    pins.expect(t, capture, { "SCLK", "PCLK", "FID" }, "toggling", "by default", details)
    pins.expect(t, capture, { "GPCL" }, "low", "by default", details)
  end
)

--- Everything that the pins show of these registers, scaled so that the least change of a bit is about 1.
---@param t Checks
---@param dut Device
---@param standard DecodedStandard
---@param format PortFormat
---@return table<string, number>
local function observe(t, dut, standard, format)
  local analyser = dut.bench.capture
  if #decoder.await(t, dut, standard, decoder.ALL_LOCKS, 1) > 0 then
    return { lock = 0 }
  end
  local rows, capture = picture.rows(t, dut, standard, format, { pins = pins.SYNCS, lines = 36 })
  local seen = { lock = 1, ["luma delay"] = picture.luma_lag(rows, standard) }
  seen.sharpness = 15 * math.log(1 + picture.sharpness(rows, standard))
  local bars = picture.levels(rows, standard)
  seen.brightness = (bars[3].y + bars[4].y + bars[5].y + bars[6].y) / 4
  seen.contrast = (bars[2].y + bars[3].y - bars[5].y - bars[6].y) / 1.5
  seen.saturation = picture.chroma(bars) / 0.6
  seen.hue = (bars[3].hue + bars[4].hue + bars[5].hue + bars[6].hue) / 4 / 1.4
  -- Large turns of hue can cancel in that mean.
  seen["Cb of red"], seen["Cr of red"] = bars[6].cb / 8, bars[6].cr / 8
  seen["HSYN start"] = analyser:sees("HSYN", "AVID") and pins.hsyn_offset(capture) or nil
  if analyser:sees("GPCL", "FID") then
    seen["blanking start"], seen["blanking stop"] = pins.blanking(dut, standard)
  end
  return seen
end

--- What differs most between two observations.
---@param first table<string, number>
---@param second table<string, number>
---@return number amount
---@return string? name
local function difference(first, second)
  local most, name = 0, nil
  for _, key in ipairs(tables.join(names.sorted_keys(first), names.sorted_keys(second))) do
    local amount = first[key] and second[key] and math.abs(first[key] - second[key]) or 255
    if amount > most then
      most, name = amount, key
    end
  end
  return most, first.lock ~= second.lock and "lock" or name
end

--- The registers whose defaults can stay as they are while the picture goes out in that format.
---@param dut Device
---@param format PortFormat
---@return Register[]
local function untouched(dut, format)
  local list, input = {}, dut.spec.tables.inputs[dut.bench.board.inputs[1]]
  local written = { misc_control = true, channel_select = true, input_select = input.input_select ~= 0 }
  written.output_select = format ~= picture.BITS16
  for _, register in ipairs(dut.spec.registers) do
    list[#list + 1] = register.access == "wo" and register.default and not written[register.name] and register or nil
  end
  return list
end

---@param t Checks
---@param dut Device
---@param standard DecodedStandard
---@param format PortFormat
---@return table<string, number>
local function observe_after_reset(t, dut, standard, format)
  dut:restart()
  dut:write { gpcl_function = 2, vblk_enable = 1 }
  dut:enable_outputs(format ~= picture.BITS16 and format.code or nil)
  return observe(t, dut, standard, format)
end

--- Starts again, and writes one default after another until the pins are as they should be.
---@param t Checks
---@param dut Device
---@param standard DecodedStandard
---@param format PortFormat
---@param matches fun(seen: table): boolean
---@return Register? culprit nil if the difference does not come again, or never goes
local function locate(t, dut, standard, format, matches)
  local seen, culprit = observe_after_reset(t, dut, standard, format), nil
  for _, register in ipairs(untouched(dut, format)) do
    if matches(seen) then
      return culprit
    end
    dut:write(register.address, register.default)
    seen, culprit = observe(t, dut, standard, format), register
  end
  if matches(seen) then
    return culprit
  end
  t:incomplete("the picture does not come out the same twice, so a wrong default could not be told")
end

for _, height in ipairs { 525, 625 } do
  local name = ("writing the defaults changes nothing with %d lines"):format(height)
  suite:test(
    name,
    { covers = "registers.pin-defaults", needs = decoder.WATCHING, timeout = 120 },
    function(t, dut, bench)
      local standard = decoder.standard(bench, height)
      local format = bench.capture:sees("PCLK", "AVID", unpack(picture.UV)) and picture.BITS16 or picture.BT656
      picture.require_pins(bench, format)
      bench.source:show { standard = standard.name, pattern = "bars" }
      local fresh = observe_after_reset(t, dut, standard, format)
      for _, register in ipairs(untouched(dut, format)) do
        dut:write(register.address, register.default)
      end
      decoder.lock(t, dut, standard, decoder.ALL_LOCKS)
      local written = observe(t, dut, standard, format)
      local amount, what = difference(fresh, written)
      local limits = { max = LEAST_CHANGE, ours = true, section = "2.15.7 to 2.15.22" }
      if amount > limits.max then
        -- A picture that wanders by itself widens the limit, and a difference counts only if it comes again.
        limits.max = limits.max + difference(written, observe(t, dut, standard, format))
        local culprit = amount > limits.max
          and locate(t, dut, standard, format, function(seen)
            return difference(seen, written) <= limits.max
          end)
        if amount > limits.max and not culprit then
          return t:record("largest change, which no register explains", amount)
        end
        limits.part = culprit and culprit.label or nil
        limits.cause = culprit and ("%s changes when %s is written with its default"):format(what, culprit.label) or nil
      end
      t:measure("largest change", amount, limits)
    end
  )
end

suite:test("00h starts on the A inputs", { covers = "registers.pin-defaults" }, function(t, dut, bench)
  local standard = decoder.standard(bench)
  bench.source:show { standard = standard.name }
  dut:reset()
  dut:boot()
  local judged = false
  for _, input in ipairs { "VI_1A", "VI_2A" } do
    local fed = tables.contains(bench.board.inputs, input)
    if fed or tables.contains(bench.board.idle_inputs, input) then
      dut:write { channel_select = dut.spec.tables.inputs[input].channel_select }
      decoder.check_input(t, dut, standard, input, fed)
      judged = true
    end
  end
  if not judged then
    t:not_applicable("the board settings say nothing of VI_1A and VI_2A")
  end
end)

suite:test(
  "07h starts with no luma bypass",
  { covers = "registers.pin-defaults", needs = decoder.WATCHING },
  function(t, dut)
    local standard = picture.restart(t, dut)
    local details = { part = { "06h", "0Ah" }, section = "2.15.11, 2.15.15" }
    if not t:measure("chroma", picture.chroma(picture.bars(t, dut, standard)), picture.COLOUR, details) then
      return
    end
    dut:write(picture.WIDEST_BLANKING)
    t:measure(
      "chroma in the blanking",
      picture.chroma(picture.bars(t, dut, standard)),
      picture.COLOUR,
      { part = "07h", section = "2.15.12" }
    )
  end
)

local converter = { covers = "registers.pin-defaults", board = { external_adc = false } }
suite:test("20h starts on the external converter", converter, function(t, dut, bench)
  if bench.board.inputs[1] ~= "VI_1A" then
    t:not_applicable("the source is not on VI_1A, the default input")
  end
  local standard, external = decoder.standard(bench), t:assume("external_adc_default")
  bench.source:show { standard = standard.name }
  dut:reset()
  dut:boot()
  local locked = #decoder.await(t, dut, standard, { "horizontal_lock" }, 1) == 0
  t:check(external and "no lock to VI_1A" or "lock to VI_1A", locked ~= external, {
    part = "20h",
    cause = "a wrong default; if every board does this, change the assumption external_adc_default",
    section = "2.15.23",
  })
end)

return suite
