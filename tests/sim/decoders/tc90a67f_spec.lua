-- The virtual TC90A67F against values worked out from its datasheet.
local shell = require("tests.sim.decoders.shell")
local support = require("tests.support")

local CLOCKS_A_LINE = 1536

local function values(script, flags)
  local reg = 'reg() { "$program" reg --chip %s --adapter ftdi://::/1 --force "$@"; }\n'
  return shell.values("tc90a67f " .. (flags or ""), reg:format(shell.WORDS) .. script)
end

-- How many pulses YS has in one frame of the main picture, and how many clocks they last in all.
local function ys_pulses(script, lines)
  local path = support.folder() .. "/ys"
  local capture = "; sleep 1; capture --channels 1 --clock 0 --edge rising --timeout 1 --samples %d >%s"
  values(script .. capture:format(CLOCKS_A_LINE * lines, path))
  local samples = support.read(path)
  local _, pulses = (samples .. samples:sub(1, 1)):gsub("%z\1", "")
  local _, clocks = samples:gsub("\1", "")
  return { pulses, clocks }
end

describe("the virtual TC90A67F", function()
  it("reports each colour system that FSMO tries, and kills the others", function()
    local script = [[
      look() { show "$@"; sleep 1; reg 02h; }
      show_main standard=pal
      look standard=ntsc; look standard=pal; look standard=ntsc-443
      reg 25h=0x0F22; look standard=pal-m; look standard=pal-n
      reg 25h=0x0F20; look standard=pal; look standard=ntsc chroma_db=-40; look off
    ]]
    assert.same({ 0x5A00, 0x4E10, 0x5E00, 0x5610, 0x4210, 0x4A40, 0x5A40, 0xBA60 }, values(script))
  end)

  it("can send the low byte first", function()
    local script = "show standard=ntsc; show_main standard=ntsc; sleep 1; reg 02h"
    assert.same({ 0x805A }, values(script, "--option byte-order=low-first"))
  end)

  it("slices the line that CCDL names", function()
    local pair = support.file("pair.bin", "\x94\x2C")
    local script = "show standard=pal captions_odd=%s captions_even=%s; sleep 1; reg 01h 28h=0xA900; sleep 1; reg 01h"
    assert.same({ 0, 0x2C94 }, values(script:format(pair, pair)))
  end)

  it("kills colour and finds PAL with hysteresis", function()
    -- Seed 0 has a nominal burst of 81, which is 16 at -14 dB, and a swing of 1.1 times that.
    local script = [[
      look() { show standard=pal chroma_db=$1; sleep 1; reg 02h; }
      show_main standard=pal; reg 25h=0x0F2F
      look 0; look -14; look -20; look -14; reg 22h=0x0001; look -14; look 0
    ]]
    assert.same({ 0x4E10, 0x4E10, 0x4E40, 0x4E40, 0x4E00, 0x4E10 }, values(script))
  end)

  it("shows the slice level, the run-in and the start bit", function()
    local pair = support.file("pair.bin", "\x94\x2C")
    local script = ([[
      look() { show standard=ntsc captions_odd=%s captions_even=%s "$@"; sleep 1; reg 00h; }
      look; look volts=0.5 caption_cycles=2; look caption_high_ns=900; look caption_skew_ns=900
      reg 27h=0xC002 26h=0x6184; look
    ]]):format(pair, pair)
    local words = values(script)
    for index, word in ipairs(words) do
      words[index] = require("bit").band(word, 0xFBFF) -- without CFIELD
    end
    assert.same({ 0xBA40, 0x1230, 0xB840, 0xBAC0, 0xBA30 }, words)
  end)

  it("frames the preset sub-picture in both fields, once it is turned on", function()
    assert.same({ 0, 0 }, ys_pulses("show_main standard=ntsc", 525))
    assert.same({ 2 * 0x4A, 2 * 0x4A * 8 * 0x31 }, ys_pulses("show_main standard=ntsc; reg 11h=0x10", 525))
    assert.same({ 2 * 0x5C, 2 * 0x5C * 8 * 0x31 }, ys_pulses("show_main standard=pal; reg 11h=0x10", 625))
  end)
end)
