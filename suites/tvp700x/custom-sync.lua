-- The status bits that no standard signal sets: the counters' top bits, Macrovision and the polarity of COAST.
local counters = require("backporch.suites.tvp700x.support.counters")
local scene = require("backporch.suites.tvp700x.support.scene")
local status = require("backporch.suites.tvp700x.support.status")

local suite = require("backporch").suite("custom-sync", {
  description = "Status bits that need an unusual signal",
  optional = true,
  needs = "source",
})

-- 2133 lines, 24 of them VSYNC, at 47 frames a second.
local TALL = { line_rate = 100e3, v_front = 10, v_sync = 24, v_back = 1619 }
-- 2250 clocks of 27 MHz, 177 of them HSYNC.
local SLOW = { line_rate = 12e3, h_sync = 60 }
local COAST_PULSES, COAST_DUTY = 6, 1 / 16

---@param t Checks
---@param dut Device
---@param bench Bench
---@param timing table
---@param external? boolean
---@return Scene
local function start(t, dut, bench, timing, external)
  return status.start(t, dut, bench, { format = "640x480@60", sync = "separate", custom = timing, external = external })
end

suite:test("a frame of over 2047 lines, with a long VSYNC", { covers = "sync.counter-range" }, function(t, dut, bench)
  t:rely_on("counts_any_rate")
  counters.judge_on_internal(start(t, dut, bench, TALL))
end)

suite:test("a line of over 2047 clocks, with a long HSYNC", {
  covers = "sync.counter-range",
  board = { ext_clk = 27e6 },
}, function(t, dut, bench)
  t:rely_on("counts_any_rate")
  counters.judge_on_external(start(t, dut, bench, SLOW, true))
end)

suite:test("Macrovision is detected", { covers = "sync.macrovision" }, function(t, dut, bench)
  local request = { format = "480i60", sync = "green", custom = { protection = "macrovision" } }
  status.judge(status.start(t, dut, bench, request), { status.is("mac_detect", 1) }, "with it: ")
  request.custom = nil
  status.judge(status.start(t, dut, bench, request), { status.is("mac_detect", 0) }, "without it: ")
end)

suite:test(
  "ICPD follows the pulses on COAST",
  { covers = "sync.coast-polarity", wired = "coast" },
  function(t, dut, bench)
    t:rely_on("coast_active_is_rarer")
    local shot = scene.start(t, dut, bench, { sync_only = true, set = { coast_sel = 0 } })
    local field = 1 / shot.format.field_rate
    t:defer(function()
      dut:pin("coast", false)
    end)
    for _, active_high in ipairs { false, true } do
      -- The read shares the pulses' queue, since a level that is left standing has no polarity.
      for _ = 1, COAST_PULSES do
        dut:delay(field * (1 - COAST_DUTY))
        dut:pin("coast", active_high)
        dut:delay(field * COAST_DUTY)
        dut:pin("coast", not active_high)
      end
      t:measure(("icpd with %s pulses"):format(active_high and "high" or "low"), dut:read("icpd"), {
        equals = active_high and 1 or 0,
        part = { "14h", "COAST", "sync" },
        section = "14h",
        cause = "check COAST first, then the sync processor",
      })
    end
  end
)

return suite
