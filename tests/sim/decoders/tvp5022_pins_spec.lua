-- What the virtual TVP5022 shows only on its pins.
local shell = require("tests.sim.decoders.shell")
local support = require("tests.support")

local START = "reg 7Eh=1 7Fh=0 20h=0 03h=0x19\n"
local ON_SCLK = " --clock 24 --edge rising --samples "
local Y, UV = "0,1,2,3,4,5,6,7" .. ON_SCLK, "8,9,10,11,12,13,14,15" .. ON_SCLK
local LINE, FRAME = 1728, 1728 * 625
local PRELUDE = [[
cd %s; n=0
look() { n=$((n + 1)); capture --channels "$@" >$n; }
during() { n=$((n + 1)); command=$1; shift; capture_round "$command" --channels "$@" >$n; }
]]

-- What each `look ARGUMENTS` and `during COMMAND ARGUMENTS` of a script captured.
local function captures(bench, script)
  local folder, found = support.folder(), {}
  shell.values(bench, PRELUDE:format(support.quote(folder)) .. script)
  while support.exists(folder .. "/" .. #found + 1) do
    found[#found + 1] = support.read(folder .. "/" .. #found + 1)
  end
  return found
end

local function lowest(samples)
  return math.min(samples:byte(1, -1))
end

local function mean(samples)
  local sum = 0
  for index = 1, #samples do
    sum = sum + samples:byte(index)
  end
  return sum / #samples
end

describe("the virtual TVP5022's pins", function()
  it("shows that only a frozen clamp lets the sync tip move", function()
    local look = ("look %s%d; look %s%d\n"):format(Y, LINE, UV, LINE)
    local script = START .. "show standard=pal pattern=white; reg 00h=1 0Dh=0x10; sleep 1; reg 01h=0x1D\n" .. look
    script = script .. "show standard=pal pattern=white offset_volts=0.2\n" .. look .. "sleep 1\n" .. look
    script = script .. "show standard=pal pattern=black; sleep 1\n" .. look
    local tips = {}
    for index, samples in ipairs(captures("tvp5022", script)) do
      tips[index] = lowest(samples)
    end
    -- 200 codes a volt: the step is 40 codes until it leaks away, and white's mean is 0.53 V above black's.
    for index, expected in ipairs { 4, 4, 44, 4, 4, 4, 110, 4 } do
      assert.near(expected, tips[index], 2)
    end
  end)

  it("takes as many of an external converter's bits as 02h says", function()
    local script = START .. "reg 20h=4 0Dh=4\n"
    for _, case in ipairs { { 0x80, 0 }, { 0x00, 3 }, { 0x40, 3 }, { 0x80, 3 } } do
      local step = "reg 02h=%d; show standard=pal pattern=ramp low_bits=%d; sleep 1; look %s%d\n"
      script = script .. step:format(case[1], case[2], Y, FRAME)
    end
    local found = captures("tvp5022", script)
    local eighth_bit = 219 / 140 * 720 * 576 / FRAME
    for index, share in ipairs { 0, 0, 0.5, 0.75 } do
      assert.near(share * eighth_bit, mean(found[index]) - mean(found[1]), 0.05)
    end
  end)

  it("keeps driving Y with OEB high only where OEB is the ninth bit", function()
    local script = START .. ("reg 20h=4 0Dh=4; look %s9; reg 02h=0; look %s9"):format(Y, Y)
    for pin, driven in pairs { oeb = true, ["ext-data-8"] = false } do
      local found = captures("tvp5022 --fault stuck-pin:OEB=1 --option ninth-bit=" .. pin, script)
      assert.same({ driven, false }, { mean(found[1]) > 0, mean(found[2]) > 0 })
    end
  end)

  it("brings colour back at a higher burst than that at which it kills it", function()
    local script, coloured = START, {}
    for _, decibels in ipairs { -20, -24.3, -24.6, -24.1, -23.8 } do
      script = script .. ("show standard=pal chroma_db=%s; sleep 1; look %s%d\n"):format(decibels, UV, 60 * LINE)
    end
    for index, samples in ipairs(captures("tvp5022", script)) do
      coloured[index] = samples:find("[^\x80]") ~= nil
    end
    assert.same({ true, true, false, false, true }, coloured)
  end)

  it("sends one phase reset as its processor starts, if 1Ah asks for it", function()
    local script = "reg 7Eh=1; during 'reg 7Fh=0' 23" .. ON_SCLK .. 3000000
    for flags, expected in pairs { [""] = 0, ["--fault wrong-default:1Ah.4"] = 1 } do
      local reset_bit = "%z" .. ("\1"):rep(7) .. "%z" .. ("\1"):rep(30)
      assert.equal(expected, select(2, captures("tvp5022 " .. flags, script)[1]:gsub(reset_bit, "")))
    end
  end)

  it("shows the straps while it is in reset", function()
    for port, code in pairs { i2c = 1, ["vmi-a"] = 5 } do
      local found = captures("tvp5022:" .. port .. " --fault reset-held", "look 20,21,23 --rate 1e6 --samples 1")
      assert.equal(code, found[1]:byte())
    end
  end)

  it("draws the patterns that change down the picture", function()
    local script = START .. ("show standard=pal pattern=hlines; sleep 1; look %s%d"):format(Y, FRAME)
    assert.equal(18, select(2, captures("tvp5022", script)[1]:gsub("[\xE0-\xEB]+", "")))
  end)

  it("pulls READY low within 28 ns of a mode B strobe, for 10 ns or more", function()
    local script = "during 'reg B4h' 27,29 --rate 2e8 --samples 2e7"
    local notice, low = captures("tvp5022:vmi-b", script)[1]:match("\3(\1+)(%z+)\1")
    assert.is_true(#notice * 5 <= 28 and #low * 5 >= 10)
  end)
end)
