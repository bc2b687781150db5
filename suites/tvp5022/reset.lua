-- The pins during and after a reset (Table 2-15), and the straps that it samples (Table 2-2).
local errors = require("backporch.errors")
local names = require("backporch.names")
local picture = require("backporch.suites.tvp5022.support.picture")
local pins = require("backporch.suites.tvp5022.support.pins")
local tables = require("backporch.tables")

local suite = require("backporch").suite("reset", { needs = "pin:reset" })

local TABLE = { part = { "RSTINB" }, section = "Table 2-15" }
local STRAPS = { part = pins.STRAPS, cause = "check the straps' levels as RSTINB rises", section = "Table 2-2" }
local WITNESS = suite.spec:register("interrupt_line_number")
local OUTPUTS = tables.join(picture.Y, pins.SYNCS)

suite:test("the straps choose this port", { covers = "port.straps" }, function(t, dut)
  dut:reset()
  t:expect({ [WITNESS.name] = WITNESS.default }, STRAPS)
end)

-- I2C only ever pulls low, and VIP does nothing without its clock, so neither can fight another port's wiring.
local other = suite.port == "i2c" and "vip" or "i2c"

suite:test(
  "other straps turn this port off",
  { covers = "port.straps", wired = { "glco", "pali", "fid" } },
  function(t, dut)
    local straps, timing = dut.spec.ports[other].straps, dut.spec.reset
    dut:pin("reset", true)
    dut:delay(timing.pulse)
    for _, name in ipairs(names.sorted_keys(straps)) do
      dut:pin(name, straps[name] == 1)
    end
    dut:delay(timing.pulse)
    dut:pin("reset", false)
    for _, name in ipairs(names.sorted_keys(straps)) do
      dut:release(name)
    end
    dut:delay(timing.recovery)
    dut:flush()
    local answered, value = errors.try(dut.read, dut, WITNESS.name)
    if not answered and value.kind == "aborted" then
      error(value, 0)
    end
    -- The silence counts only if the port works again afterwards.
    dut:reset()
    t:expect({ [WITNESS.name] = WITNESS.default }, STRAPS)
    t:check("no answer with the straps for " .. other, not answered or value ~= WITNESS.default, STRAPS)
  end
)

suite:test(
  "pins during and after reset",
  { covers = { "reset.pins-during", "reset.pins-after" }, needs = "capture" },
  function(t, dut)
    dut:reset()
    dut:pin("reset", true)
    t:defer(function()
      dut:reset()
    end)
    pins.expect_off(t, dut, tables.join(OUTPUTS, pins.CLOCKS), "during reset", TABLE)
    dut:reset()
    local after = { part = { "03h" }, section = TABLE.section }
    pins.expect_off(t, dut, OUTPUTS, "after reset", after)
    local capture = pins.watch(dut, tables.join(pins.CLOCKS, { "GPCL" }))
    pins.expect(t, capture, pins.CLOCKS, "toggling", "after reset", after)
    pins.expect(t, capture, { "GPCL" }, "low", "after reset", after)
  end
)

return suite
