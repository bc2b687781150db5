local runs = require("tests.tvp700x.runs")
local support = require("tests.support")

local NO_ANALYSER = "bench.instruments.capture = nil"
local function faulty(fault, change)
  return { sim = { "--fault", fault }, change = change }
end

describe("a good digitizer", function()
  for chip, rows in pairs { tvp7002 = 38, tvp70025i = 23 } do
    it(("passes every suite as a %s, with a test for each of its %d PLL rows"):format(chip, rows), function()
      local result = support.recorded("run", "--sim", chip, "--seed", 5)
      support.assert_status(0, result)
      assert.same({ pass = #result.record.tests }, runs.verdicts(result))
      assert.equal(rows, select(2, result.out:gsub("pll: %S+ locks\n", "")))
    end)
  end

  it("does without COAST on a virtual bench whose spare pin the user takes", function()
    local result = support.recorded("run", "--sim", "tvp7002", "--pin", "pwdn=adbus7", "defaults", "custom-sync/ICPD*")
    assert.equal("pass", result.record.tests[1].verdict)
    support.assert_has(result.record.tests[2].reason, "coast")
  end)

  it("passes with ordinary wiring: one input, a reset pin and no fixture", function()
    local change = 'bench.pins = { reset = "AD6" }; bench.board.ext_clk = nil; bench.board.sog_input = 0'
    local result = runs.on({ change = change }, "reset", "power", "sync", "pll/480*", "video", "sav-eav/480*")
    support.assert_status(0, result)
    assert.is_true(runs.verdicts(result)["not-applicable"] > 20)
  end)

  it("passes the register and reset suites on a bare cable", function()
    local bare = { change = 'bench.instruments, bench.board, bench.pins = nil, nil, { reset = "AD6" }' }
    support.assert_status(0, runs.on(bare, "defaults", "access", "reset"))
  end)

  for _, quirk in ipairs { "line-count-wobble", "spurious-no-sync" } do
    it("passes with " .. quirk .. ", and the retries are recorded", function()
      local watch = support.file(
        "watch.lua",
        [[
        local status = require("backporch.suites.tvp700x.support.status")
        local suite = require("backporch").suite("watch")
        suite:test("the status over 100 frames", function(t, dut, bench)
          local shot = status.start(t, dut, bench, { format = "576p50", sync = "separate" })
          for frame = 1, 100 do
            shot:wait_fields(1)
            status.judge(shot, { status.is("lines_per_frame", 625), status.is("hsd", 1) }, frame .. ": ")
          end
        end)
        return suite]]
      )
      local result = runs.with_fault(quirk, watch, "sync")
      support.assert_status(0, result)
      assert.is_true(#result.record.tests[1].retries > 0)
    end)
  end

  it("never has its outputs turned on unless the bench says that is safe", function()
    local function times_enabled(status, change, ...)
      local stats = support.folder() .. "/stats.json"
      support.assert_status(status, runs.on({ sim = { "--stats", stats }, change = change }, ...))
      return support.json(stats).outputs_enabled or 0
    end
    assert.equal(0, times_enabled(4, "bench.board.outputs_safe = nil"))
    assert.equal(1, times_enabled(0, "", "pll/480i60 locks"))
  end)
end)

describe("a PLL that never locks", function()
  it("passes the register and counter tests", function()
    support.assert_status(0, runs.with_fault("pll-never-locks", "defaults", "access", "sync/*reference"))
  end)

  for name, change in pairs { analyser = "bench.instruments.counter = nil", counter = NO_ANALYSER } do
    it("fails every row with only the " .. name .. ", where a good one passes", function()
      assert.same({ pass = 23 }, runs.verdicts(runs.on({ chip = "tvp70025i", change = change }, "pll/* locks")))
      local options = faulty("pll-never-locks", change)
      options.chip = "tvp70025i"
      assert.same({ fail = 23 }, runs.verdicts(runs.on(options, "pll/* locks")))
    end)
  end

  it("is skipped, not passed, with neither", function()
    local result = runs.on(faulty("pll-never-locks", NO_ANALYSER .. "; bench.instruments.counter = nil"), "pll")
    support.assert_status(4, result)
    assert.is_nil(runs.verdicts(result).pass)
  end)

  it("is judged by the counter where the analyser is too slow", function()
    local slow = "bench.instruments.capture.max_clock, bench.instruments.capture.max_rate = 50e6, 100e6"
    support.assert_status(0, runs.on({ change = slow }, "pll/1080p60 locks"))
    support.assert_status(1, runs.on(faulty("pll-never-locks", slow), "pll/1080p60 locks"))
  end)
end)

describe("the bench", function()
  it("passes the register suites and fails sync when VSOUT is erratic", function()
    support.assert_status(0, runs.with_fault("vsout-erratic", "defaults", "access", "reset"))
    local result = runs.with_fault("vsout-erratic", "sync/VSOUT comes*")
    support.assert_status(1, result)
    assert.is_true(runs.parts(result).VSOUT)
  end)

  it("makes an error of a counter's 9.91E37, even against a limit with only a minimum", function()
    local suite = support.file(
      "minimum.lua",
      [[
      local suite = require("backporch").suite("minimum")
      suite:test("DATACLK runs", function(t, _, bench)
        t:measure("DATACLK", bench.counter:frequency("DATACLK", 74.25e6), { min = 70e6 })
      end)
      return suite]]
    )
    for _, tests in ipairs { suite, "pll/720p60 locks" } do
      local result = runs.on(faulty("counter-no-reading", NO_ANALYSER), tests)
      support.assert_status(3, result)
      support.assert_has(result.out, "9.91")
      assert.same({}, runs.parts(result))
    end
  end)

  it("measures nothing on the old format, though the generator's prompt can come early", function()
    local suite = support.file(
      "switch.lua",
      [[
      local suite = require("backporch").suite("switch")
      local function lines_soon(dut, bench)
        bench:wait(0.05)
        return dut:read("lines_per_frame")
      end
      suite:test("the driver waits, and a naive client does not", function(t, dut, bench)
        dut:configure("800x600@60")
        bench.source:show { format = "640x480@60" }
        bench.source:show { format = "800x600@60" }
        t:measure("after show", lines_soon(dut, bench), { equals = 628 })
        bench.source.driver:command("FMTL DMT1060;ALLU")
        t:measure("after ALLU alone", lines_soon(dut, bench), { equals = 628 })
        bench:wait(1)
        t:measure("later", lines_soon(dut, bench), { equals = 806 })
      end)
      return suite]]
    )
    support.assert_status(0, support.backporch("run", "--sim", "tvp7002", suite))
  end)

  for name, options in pairs {
    ["on either edge"] = faulty("analyser-changing-edge"),
    ["on the edge that the bench file forces"] = { change = 'bench.instruments.capture.edge = "rising"' },
  } do
    it("does not blame the board when the analyser samples as the data changes, " .. name, function()
      for _, tests in ipairs { "video", "sav-eav", "sync/HSOUT*" } do
        local result = runs.on(options, tests)
        support.assert_status(3, result)
        support.assert_has(result.out, "samples as the data changes")
        assert.same({}, runs.parts(result))
      end
    end)
  end

  it("tests the part of the bus that a 16-channel analyser sees", function()
    local narrow = { "--sim-option", "analyser=16-channel", "video/each pin of*", "sav-eav/480p60*" }
    local good = support.recorded("run", "--sim", "tvp7002", unpack(narrow))
    assert.same({ pass = 2, incomplete = 2 }, runs.verdicts(good))
    assert.is_true(runs.parts(runs.with_fault("stuck-pin:G4=1", unpack(narrow))).G4)
  end)

  it("tests a few low bits of a port, wherever in the frame the capture lands", function()
    local change = 'for bit = 4, 9 do bench.instruments.capture.channels["R" .. bit] = nil end'
    support.assert_status(0, runs.on({ change = change }, "video/each pin of R*"))
    assert.is_true(runs.parts(runs.on(faulty("bridge:R2+R3", change), "video/each pin of R*")).R3)
  end)

  it("clocks the bus in software when the analyser has no clock input", function()
    local timed = { "--sim-option", "analyser=timed", "pll/480i60*", "video/each pin of G*", "sav-eav/AVID*" }
    support.assert_status(0, support.backporch("run", "--sim", "tvp7002", unpack(timed)))
  end)
end)
