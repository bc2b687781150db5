-- A default that clears itself, and so shows only in the first lines after the processor starts (2.12, 2.15.22).
local decoder = require("backporch.suites.tvp5022.support.decoder")
local genlock = require("backporch.suites.tvp5022.support.genlock")
local tables = require("backporch.tables")

local suite = decoder.suite("first-lines", {
  description = "GLCO as the processor starts",
  optional = true,
  needs = tables.join(decoder.NEEDS, { "pin:reset", "capture" }),
})
suite:setup(require("backporch.suites.tvp5022.support.vouch"))

local STARTING_LINES = 128

suite:test("1Ah starts with no colour reset", { covers = "registers.pin-defaults" }, function(t, dut, bench)
  t:rely_on("starts_without_color_reset")
  local standard = decoder.standard(bench)
  bench.source:show { standard = standard.name }
  dut:reset()
  dut:load_microcode()
  local armed = bench.capture:arm(genlock.request(standard, STARTING_LINES))
  dut:start_processor()
  dut:flush()
  local words, resets = genlock.read(armed:finish(), standard)
  if words == 0 then
    t:skip("GLCO carried no control word in the lines captured as the processor started")
  end
  t:measure("reset bits", resets, { equals = 0, part = { "1Ah", "GLCO" }, section = "2.12, 2.15.22" })
end)

return suite
