-- The virtual TC90A67F's analog outputs, through the virtual oscilloscope, against its datasheet.
local shell = require("tests.sim.decoders.shell")
local support = require("tests.support")

-- `codes PIN ROW SAMPLE...` prints the converter's code at samples of a row of the preset 60 Hz window.
local CLIENT = support.file(
  "codes.lua",
  [[
local scope = dofile(os.getenv("BACKPORCH_SIM_BENCH")).instruments.scope
local link = assert(require("socket").connect(scope.tcp:match("(.*):(.*)")))
local LINE, TOP, LEFT, CLOCKS = 286 / 4.5e6, 0x99, 8 * 0x2B + 1, 1536
local channel = "CHAN" .. scope.inputs[arg[1] ]
local centre = (TOP + tonumber(arg[2]) + (LEFT + 1 + CLOCKS / 2) / CLOCKS) * LINE
link:send((":%s:DISP 1;RANG 2;OFFS 2.5;:TIM:RANG %.12g;POS %.12g;"):format(channel, LINE, centre))
link:send(":ACQ:TYPE HRES;:TRIG:SWE NORM;SOUR EXT;SLOP NEG;LEV 1.5;:WAV:FORM WORD;POIN 768;:SING;")
link:send((":WAV:SOUR %s;PRE?\n:WAV:DATA?\n"):format(channel))
local step, origin, reference = link:receive():match("([^,]+),([^,]+),([^,]+)$")
local words = link:receive(tonumber(link:receive(10):sub(3)))
for index = 3, #arg do
  local high, low = words:byte(2 * arg[index] + 1, 2 * arg[index] + 2)
  local volts = (256 * high + low - reference) * step + origin
  print(("= 0x%X"):format(255.5 - (3.3 - volts) / (0.99 * 1.5) * 255))
end
]]
)

local PRELUDE = ([[
reg() { "$program" reg --chip %s --adapter ftdi://::/1 --force "$@" >/dev/null; sleep 0.1; }
codes() { "$program" lua %s "$@"; }
show_main standard=ntsc; show standard=ntsc pattern=bars; sleep 1; reg 11h=0x10 1Fh=4
]]):format(shell.WORDS, CLIENT)

-- Seed 0 has black at 16, and 88 for B-Y in the blue bar.
local BLACK, BLUE = 16, 88
local WHITE = 100 / 140 / 1.32 * 256 * 1.5 * 10 ^ (1 / 20)
local BAR = { white = 8, yellow = 34, red = 140, blue = 166, black = 190 }

local function assert_codes(expected, script, flags)
  local codes = shell.values("tc90a67f " .. (flags or ""), PRELUDE .. script:gsub("@(%a+)", BAR))
  assert.equal(#expected, #codes)
  for index, code in ipairs(expected) do
    assert.near(code, codes[index], 3, "reading " .. index)
  end
end

local function luma(share)
  return BLACK + WHITE * (0.075 + 0.925 * share)
end

describe("the virtual TC90A67F's picture", function()
  it("has the bars' luma and colour differences, and rests at black outside the window", function()
    assert_codes(
      { luma(1), luma(0.299), luma(0), BLACK, 128 - BLUE, 128 + BLUE, 128 + BLUE },
      "codes YOUT 20 @white @red @black 300; codes BOUT 20 @yellow @blue; codes ROUT 20 @red"
    )
  end)

  it("goes through the matrix, with brightness and offsets", function()
    assert_codes(
      { luma(0.299) + BLUE * 49 / 64 + 10, luma(0.114) + BLUE + 10 - 16 },
      "reg 1Fh=5 17h=0x2B12 1Dh=0x0010; codes ROUT 20 @red; codes BOUT 20 @blue"
    )
  end)

  it("halves the colour at -6 dB, and holds it when the burst falls", function()
    local script = "reg 1Ah=0xCA00; codes BOUT 20 @blue; show standard=ntsc chroma_db=-6; sleep 1; codes BOUT 20 @blue"
    assert_codes({ 128 + BLUE / 2, 128 + BLUE / 2 }, script)
    assert_codes({ 128 + BLUE / 2, 128 + BLUE / 4 }, script, "--fault acc-dead")
  end)

  it("shrinks, mirrors and frames", function()
    assert_codes(
      { luma(0.299), luma(1), 0x90 },
      "reg 10h=0x0802; codes YOUT 20 70; reg 10h=0x0800 1Fh=0x104; codes YOUT 20 @black; reg 1Eh=0x7900; codes YOUT 20 2"
    )
  end)

  it("takes every third or sixth line", function()
    assert_codes(
      { luma((25 + 3 * 20 - 20) / 243), luma((26.5 + 6 * 20 - 20) / 243) },
      "show standard=ntsc pattern=vramp; sleep 1; codes YOUT 20 100; reg 10h=0x080C; codes YOUT 20 100"
    )
  end)

  it("keeps a still picture, reads it from any word, and clears it", function()
    assert_codes(
      { luma(1), luma(0.299), BLACK },
      "reg 11h=0x1E10; show off; sleep 1; codes YOUT 20 @white; reg 19h=33; codes YOUT 20 @white;"
        .. "reg 18h=0xC000; codes YOUT 20 @white"
    )
  end)

  it("keeps only the picture that PIPNUM names alive", function()
    assert_codes(
      { luma(1), luma(0) },
      "reg 10h=0x080C 11h=0x13; show standard=ntsc pattern=white; sleep 1; reg 11h=0x33;"
        .. "show standard=ntsc pattern=black; sleep 1; codes YOUT 20 100 296"
    )
  end)
end)
