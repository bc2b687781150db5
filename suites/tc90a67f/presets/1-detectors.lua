-- The presets of the dividers, the thresholds and the slice level.
local presets = require("backporch.suites.common.support.presets")
local clocks = require("backporch.suites.tc90a67f.support.clocks")
local comparators = require("backporch.suites.tc90a67f.support.comparators")
local controls = require("backporch.suites.tc90a67f.support.controls")
local scene = require("backporch.suites.tc90a67f.support.scene")
local search = require("backporch.suites.tc90a67f.support.search")
local slicer = require("backporch.suites.tc90a67f.support.slicer")
local status = require("backporch.suites.tc90a67f.support.status")

local suite = require("backporch").suite("presets", {
  description = "Presets that show only on the analog outputs, a counter or an adjusted signal",
  covers = "registers.defaults",
  optional = true,
  needs = { "source", "pin:reset" },
})

for _, standard in ipairs { "ntsc", "pal" } do
  suite:test("the dividers with " .. standard:upper(), { needs = clocks.NEEDS }, function(t, dut, bench)
    scene.signals(dut, { sub = standard, main = scene.any(bench.main_source) })
    presets.judge(t, dut, scene.polarities(bench.board), function()
      if status.await(dut, { pdunlock = 0 }).pdunlock == 1 then
        return { CKOUT = "unlocked" }
      end
      return { CKOUT = presets.about(clocks.sub(bench), 0.025), CKP = presets.about(clocks.main(bench), 0.1) }
    end)
  end)
end

--- Signals on either side of each preset, and whether the chip should find each too weak. From the weakest of all,
--- they rise past the higher field and then fall past the lower, as hysteresis demands.
---@param comparison Comparison
---@param row Comparator
---@return table[]? steps
local function either_side(comparison, row)
  local steps = {}
  for index = #row.fields, 1, -1 do
    local name = row.fields[index]
    local preset = suite.spec:field(name).default
    local above, below = comparison:size_below(name, preset + 1), comparison:size_below(name, preset)
    if not (above and below) then
      return nil
    end
    local weak, strong = { name = name, size = below, weak = true }, { name = name, size = above, weak = false }
    steps[#steps + 1], steps[#steps + 2] = index == 2 and weak or strong, index == 2 and strong or weak
  end
  return steps
end

--- What is wrong after a reset, if anything.
---@param dut Device
---@param comparison Comparison
---@param row Comparator
---@return string?
local function wrong_after_reset(dut, comparison, row)
  local steps = either_side(comparison, row)
  if not steps then
    return "no signal lies next to the preset"
  elseif row.fields[2] then
    comparison:show(row.sizes[1])
  end
  dut:reset()
  dut:write(row.set)
  dut.bench:wait(0.5)
  for _, step in ipairs(steps) do
    comparison:show(step.size)
    if comparison:is_weak() ~= step.weak then
      return ("%s is %s its preset"):format(step.name:upper(), step.weak and "below" or "above")
    end
  end
end

for _, row in ipairs(comparators.ALL) do
  suite:test(row.title, function(t, dut)
    local comparison, wrong = comparators.start(t, dut, row), nil
    t:retry(3, "a signal may have lain too near a code", function()
      wrong = wrong_after_reset(dut, comparison, row)
      return not wrong or comparison:forget()
    end)
    local label = controls.blame(suite.spec, row.fields[1]).part
    t:check("the chip acts as with the preset", not wrong, { part = label, section = label, found = wrong })
  end)
end

suite:test("the slice level", function(t, dut)
  slicer.play(dut, slicer.STEADY)
  presets.judge(t, dut, slicer.FIXED, function()
    dut.bench:wait(0.5)
    return { SLV = slicer.settled(dut, "slv") }
  end)
end)

-- FSSTM's preset is printed as 1 and as 2.
suite:test("the colour search's pace", function(t, dut)
  scene.signals(dut, { sub = search.UNFOUND[1] })
  dut:reset()
  t:measure("stay", search.dwell(t, dut), { min = 1.55, max = 3.45 }, controls.blame(suite.spec, "fsstm", "fields"))
end)

return suite
