-- The presets that shape the picture. It must be the same after a reset as once they have been written.
local presets = require("backporch.suites.common.support.presets")
local controls = require("backporch.suites.tc90a67f.support.controls")
local readings = require("backporch.suites.tc90a67f.support.readings")
local scene = require("backporch.suites.tc90a67f.support.scene")
local screen = require("backporch.suites.tc90a67f.support.screen")
local status = require("backporch.suites.tc90a67f.support.status")
local tables = require("backporch.tables")

local suite = require("backporch").suite("presets", {
  description = "Presets that show only on the analog outputs, a counter or an adjusted signal",
  covers = "registers.defaults",
  optional = true,
  needs = { "source", "pin:reset" },
})

local OPTIONS = { needs = screen.NEEDS }
local STILL, FIELD = 15, 1 / 60

--- Each reading, by name, with how far two of the same picture may differ.
---@alias Watched table<string, { [1]: Reading, [2]: number }>

---@class PresetRow: Shot
---@field name string
---@field looks { [1]: Look, [2]: Watched }[]
---@field clears? boolean a wrong preset may store nothing, so the last picture must go first
---@field printed? integer[] a register whose preset is printed in two ways, and those

--- Gives the function that observes a row. Its first picture is the reference for all.
---@param dut Device
---@param row PresetRow
---@return fun(): Observation
local function observer(dut, row)
  local references = {}
  return function()
    local seen = {}
    status.await(dut, tables.merge(status.LOCKED, { pnovpn = 0 }))
    if row.clears then
      dut:write { dramclrn = 1 }
      dut.bench:wait(4 * FIELD)
      dut:write { dramclrn = 0 }
    end
    dut.bench:wait(controls.ACC_SETTLING)
    for index, look in ipairs(row.looks) do
      local picture = screen.look(dut.bench, look[1])
      references[index] = references[index] or picture
      for name, watched in pairs(look[2]) do
        local reading = watched[1](picture, references[index])
        for part, value in ipairs(type(reading) == "table" and reading or { reading }) do
          seen[type(reading) == "table" and name .. " " .. part or name] = presets.about(value, watched[2] / 2)
        end
      end
    end
    return seen
  end
end

--- After a reset the chip must act as with one of the two printed presets.
---@param t Checks
---@param dut Device
---@param row PresetRow
---@param set table<string, integer>
local function judge_printed(t, dut, row, set)
  local address, observe, differing = row.printed[1], observer(dut, row), nil
  t:retry(3, "two readings of the outputs differed", function()
    dut:reset()
    for _, register in ipairs(dut.spec.registers) do
      if register.access == "wo" and register.address ~= address then
        dut:write(register.address, register.default)
      end
    end
    dut:write(set)
    local after_reset = observe()
    for index = 2, #row.printed do
      dut:write(address, row.printed[index])
      differing = presets.differences(after_reset, observe())[1]
      if not differing then
        return true
      end
    end
  end)
  local label = ("%02Xh"):format(address)
  t:check("the chip acts as with a printed preset", not differing, { part = label, section = label, found = differing })
end

local LEVEL, RISE = readings.level("YOUT"), readings.rise("YOUT")
local ALL = { "YOUT", "ROUT", "BOUT" }
local TIMED = { outputs = { "YOUT" }, rows = 2, rate = 100e6 }
local NEAR_TOP = { outputs = { "YOUT" }, row = 4, rows = 4, rate = 5e6 }
local TALL = { outputs = { "YOUT" }, row = 4, rows = 28, rate = 1e6 }
local DOWN = { { NEAR_TOP, { level = { LEVEL, 0.4 } } }, { TALL, { descent = { readings.descent, 3 } } } }
local COLOUR = {
  saturation = { readings.saturation, 0.25 },
  ["B-Y's phase"] = { readings.turn("BOUT", "ROUT"), 0.17 },
  ["R-Y's phase"] = { readings.turn("ROUT", "BOUT"), 0.3 },
}
local BARS = { outputs = { "ROUT", "BOUT" }, rows = 4, rate = 200e6 }
local OUTPUT = { 0x1F, 0x0005, 0x0000 }

-- stylua: ignore
---@type PresetRow[]
local ROWS = {
  { name = "a ramp's levels and place", pattern = "ramp", set = { phw = 63 }, looks = {
    { TIMED, { Y = { LEVEL, 0.2 }, rise = { RISE, 1 }, line = { readings.profile("YOUT", 32), 6 } } },
    { { outputs = ALL, rows = 2 }, { R = { readings.level("ROUT"), 0.45 }, B = { readings.level("BOUT"), 0.45 } } } } },
  { name = "the blue back's colour", pattern = "ramp", set = { dramclrn = 1 }, looks = {
    { { outputs = { "BOUT" } }, { B = { readings.level("BOUT"), 2 } } } } },
  { name = "the frame", pattern = "ramp", printed = { 0x1E, 0x4000, 0x0000 }, looks = {
    { TIMED, { sides = { readings.side("YOUT", 0.05), 2 } } } } },
  { name = "Y's fine delay and the direction", pattern = "ramp", printed = OUTPUT, looks = {
    { TIMED, { Y = { LEVEL, 0.2 }, rise = { RISE, 1 } } } } },
  { name = "Y's filters", pattern = "multiburst", looks = {
    { { outputs = { "YOUT" }, rows = 2, rate = 200e6 }, { packet = { readings.packets, 0.6 } } } } },
  { name = "NTSC's colours", pattern = "bars", set = { rgbon = 0 }, looks = { { BARS, COLOUR },
    { { outputs = { "BOUT" }, rows = 2, rate = 100e6 }, { ["B-Y's edges"] = { readings.colour_detail, 0.5 } } } } },
  { name = "the matrix", pattern = "bars", set = { clvl = -16, brtrgb = 16 }, looks = {
    { { outputs = ALL, rows = 4, rate = 50e6 },
      { R = { readings.less_green("ROUT"), 0.2 }, B = { readings.less_green("BOUT"), 0.3 } } } } },
  { name = "the lines stored at 60 Hz", pattern = "vramp", set = { cvsp = 100 }, clears = true, looks = DOWN },
  { name = "the order of the fields", pattern = "vramp", set = { vws = 3 }, printed = OUTPUT, looks = {
    { tables.merge(NEAR_TOP, { outputs = ALL }),
      { Y = { LEVEL, 1 }, R = { readings.level("ROUT"), 5 } } } } },
  { name = "the lines stored at 50 Hz", standard = "pal", pattern = "vramp", set = { cvsn = 100 },
    clears = true, looks = DOWN },
  { name = "the conversion from 50 Hz", standard = "pal", pattern = "vramp", printed = OUTPUT,
    looks = { DOWN[2] } },
  { name = "PAL's colours", standard = "pal", pattern = "bars", set = { rgbon = 0 },
    looks = { { BARS, { saturation = COLOUR.saturation } } } },
}

for _, row in ipairs(ROWS) do
  suite:test(row.name, OPTIONS, function(t, dut, bench)
    local request = screen.scene(bench, row)
    local set = tables.merge(scene.polarities(bench.board), request.set)
    scene.signals(dut, request)
    if row.printed then
      judge_printed(t, dut, row, set)
    else
      -- 1Eh and 1Fh have tests of their own.
      presets.judge(t, dut, tables.merge({ ysdly = 1, rgbon = 1 }, set), observer(dut, row))
    end
  end)
end

-- RON shares its register, so the picture is changed unseen and then frozen. One of three tries misses a strobe's turn.
suite:test("the picture is live", OPTIONS, function(t, dut, bench)
  screen.stage(dut, { pattern = "ramp" })
  for try = 0, 2 do
    scene.set(dut, {})
    bench:wait(4 * FIELD)
    dut:reset()
    dut:write(scene.polarities(bench.board))
    status.await(dut, status.LOCKED)
    bench:wait(2 * try * FIELD)
    dut:write { bback = 1 }
    bench:wait(3 * FIELD)
    dut:write { ron = 1, stro = STILL }
    local rise = RISE(screen.look(bench, { outputs = { "YOUT" } }))
    t:measure(
      "what is left of the ramp, try " .. try + 1,
      rise,
      { near = 0, within = 5 },
      controls.blame(suite.spec, "stro")
    )
  end
end)

return suite
