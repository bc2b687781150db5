-- The input for an external converter (2.15.9, 2.15.23), fed by a source of digital composite video. Its ninth and
-- tenth bits are worth less than a code of the output, so they are seen in the mean of a ramp.
local decoder = require("backporch.suites.tvp5022.support.decoder")
local errors = require("backporch.errors")
local picture = require("backporch.suites.tvp5022.support.picture")

local suite = decoder.suite("external-adc", {
  description = "Digital composite video of 8, 9 and 10 bits",
  optional = true,
  needs = decoder.NEEDS_CAPTURE,
  board = { external_adc = false },
})

local LINES = 24
local DETAILS = { unit = "LSB", ours = true, section = "2.15.9" }
-- Luma has 1 to 2 codes for each of the converter's, by how much of its range the signal fills.
local LOW_BITS = {
  { place = 9, value = 2, pin = "EXT_DATA_8", counted = { min = 0.3, max = 1.2 } },
  { place = 10, value = 1, pin = "GPCL", counted = { min = 0.15, max = 0.6 } },
}
local IGNORED = { near = 0, within = 0.12 }

---@param t Test
---@param dut Device
---@param standard DecodedStandard
---@return number
local function mean_luma(t, dut, standard)
  return picture.typical(picture.rows(t, dut, standard, picture.BT656, { lines = LINES }), function(row)
    local levels, sum = picture.profile({ row }, standard, "y", 0.1, 0.9), 0
    for _, level in ipairs(levels) do
      sum = sum + level
    end
    return sum / #levels
  end)
end

--- Locks to the digital source. The UV pins are the source's until the test ends.
---@param t Test
---@param dut Device
---@param prepare fun(dut: Device) gets the processor running
---@return DecodedStandard
local function start(t, dut, prepare)
  local bench = dut.bench
  decoder.require_adjustable(bench, "low_bits")
  picture.require_pins(bench, picture.BT656)
  local standard = decoder.standard(bench)
  prepare(dut)
  dut:write { external_adc = 1, output_format = picture.BT656.code }
  t:defer(function()
    bench.source:show { standard = standard.name, pattern = "bars" }
  end)
  bench.source:show { standard = standard.name, pattern = "ramp", low_bits = 0 }
  if #decoder.await(t, dut, standard, decoder.SYNC_LOCKS, 1) > 0 then
    errors.board("no lock to digital composite video", {
      part = { "20h", "external-adc" },
      cause = "the external converter is not selected, or its samples do not reach UV7-UV0",
      section = "2.15.23",
    })
  end
  dut:enable_outputs()
  return standard
end

--- Checks what each low bit adds to luma, at each width.
---@param t Test
---@param dut Device
---@param standard DecodedStandard
---@param widths { bits: integer, code?: integer }[] with no code, 02h is left as it is
local function judge(t, dut, standard, widths)
  ---@param low_bits integer
  ---@return number[] by width
  local function means_with(low_bits)
    local means = {}
    decoder.change(t, dut.bench, standard, { pattern = "ramp", low_bits = low_bits })
    for index, width in ipairs(widths) do
      dut:write { external_adc_width = width.code }
      means[index] = mean_luma(t, dut, standard)
    end
    return means
  end
  local plain = means_with(0)
  for _, low in ipairs(LOW_BITS) do
    for index, mean in ipairs(means_with(low.value)) do
      local counts = widths[index].bits >= low.place
      local name = ("luma that %s adds with %d bits"):format(low.pin, widths[index].bits)
      local blame = { part = { "02h", "external-adc", counts and low.pin or nil } }
      t:measure(name, mean - plain[index], counts and low.counted or IGNORED, DETAILS, blame)
    end
  end
end

suite:test("02h sets the width", { covers = "picture.external-adc", timeout = 120 }, function(t, dut)
  local widths = { { bits = 8, code = 0 }, { bits = 9, code = 1 }, { bits = 10, code = 2 } }
  judge(t, dut, start(t, dut, dut.configure), widths)
end)

suite:test("02h starts at 10 bits", { covers = "registers.pin-defaults", needs = "pin:reset" }, function(t, dut)
  judge(t, dut, start(t, dut, dut.restart), { { bits = 10 } })
end)

return suite
