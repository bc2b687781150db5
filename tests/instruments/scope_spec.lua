local mock = require("tests.instruments.mock")
local support = require("tests.support")

-- 1 mV a count about 2 V, and 1 us a point. The second word holds a line feed.
local PREAMBLE = "+1,+0,+4,+1,+1.0E-06,-1.0E-06,+0,+1.0E-03,+2.0E+00,+32768\n"
local BLOCK = "#800000008\x00\x80\x0A\x80\xE8\x83\x00\x80\n"
local REQUEST = { pins = { YOUT = { 1, 4 } }, seconds = 4e-6, points = 100, trigger = { pin = "PFIELD", level = 1.5 } }

-- `replies` overrides the answer to the lines that end in each key.
local function open(replies, settings)
  local usual = {
    ["*IDN?"] = "Maker,DSOX1204A,1,2\n",
    ["ERR?"] = '+0,"No error"\n',
    ["COND?"] = "+0\n",
    ["PRE?"] = PREAMBLE,
    ["DATA?"] = BLOCK,
  }
  local address, heard = mock.tcp(function(line)
    for _, answers in ipairs { replies or {}, usual } do
      for ending, reply in pairs(answers) do
        if line:sub(-#ending) == ending then
          return type(reply) == "function" and reply(line) or reply
        end
      end
    end
  end)
  settings = settings or { inputs = { YOUT = 1, YS = 4 } }
  settings.driver, settings.tcp, settings.external = "scpi", address, "PFIELD"
  return mock.open("scope", settings), heard
end

describe("the SCPI oscilloscope", function()
  after_each(mock.stop)

  it("scales a record by its preamble", function()
    local scope = open()
    local record = scope:take(REQUEST)
    assert.is_true(record.triggered)
    assert.near(2.2525, record.YOUT:mean(), 1e-6)
    assert.near(2.505, record.YOUT:mean(-0.5e-6, 1.5e-6), 1e-6)
    assert.near(2.802, record.YOUT:mean(0.25e-6, 1.5e-6), 1e-6)
    assert.same({ 2, 3 }, { record.YOUT:extremes() })
    assert.near(1.5e-6, record.YOUT:crossings(2.5, "falling")[1], 1e-12)
    assert.equal(1, #record.YOUT:crossings(2.5, "rising"))
    scope:close()
  end)

  it("sends a setting only when it changes", function()
    local scope, heard = open()
    scope:take(REQUEST)
    support.assert_has(heard(), ":CHAN1:RANG 3;:CHAN1:OFFS 2.5;:ACQ:TYPE NORM;:TIM:RANG 4e-06;:TIM:POS 2e-06;")
    support.assert_has(heard(), ":TRIG:EDGE:SOUR EXT;:TRIG:EDGE:SLOP POS;:TRIG:EDGE:LEV 1.5")
    local before = #heard()
    scope:take(REQUEST)
    assert.equal(":SING;:OPER:COND?\n:WAV:SOUR CHAN1;:WAV:DATA?\n", heard():sub(before + 1))
    scope:close()
  end)

  it("knows its wiring", function()
    local scope = open()
    local answers = { scope:sees("ys"), scope:sees("YS", 2e8), scope:sees("PFIELD"), scope:triggers_on("PFIELD") }
    assert.same({ true, false, false, true }, answers)
    mock.raises("skip", "ROUT", scope.take, scope, { pins = { ROUT = { 1, 4 } }, seconds = 1, points = 100 })
    scope:close()
    mock.raises(
      "usage",
      "both on channel 2",
      mock.open,
      "scope",
      { driver = "scpi", tcp = "a", inputs = { A = 2, B = 2 } }
    )
  end)

  it("has its probes in the wiring page", function()
    local bench = support.file(
      "bench.lua",
      [[return { chip = "tc90a67f", adapter = "ftdi://ftdi:232h/1", instruments = {
      scope = { driver = "scpi", tcp = "192.0.2.12", inputs = { YS = 4, YOUT = 1 }, external = "PFIELD" } } }]]
    )
    local page = support.backporch("wiring", "--bench", bench).out
    assert.truthy(page:find("The scope\n.-1 +YOUT\n +4 +YS\n +External trigger +PFIELD\n"), page)
  end)

  it("forces a record when no edge comes, and says so", function()
    local scope = open {
      ["COND?"] = function(line)
        return line:find("FORC") and "+0\n" or "+40\n"
      end,
    }
    assert.is_false(scope:take(REQUEST).triggered)
    scope:close()
  end)

  for _, case in ipairs {
    { "a clipped sample", { ["DATA?"] = "#18\x00\x80\x00\xFF\x00\x80\x00\x80\n" }, "YOUT is off its screen" },
    { "a hole", { ["DATA?"] = "#18\x00\x80\x00\x00\x00\x80\x00\x80\n" }, "YOUT is off its screen" },
    { "text for a block", { ["DATA?"] = "1.5,2.5\n" }, "not a block" },
    { "a block that is too long", { ["DATA?"] = "#14\x00\x80\x00\x80\x00\x80\n" }, "not a block" },
    { "half a block", { ["DATA?"] = "#18\x00\x80\n" }, "no whole answer" },
    { "an empty block", { ["DATA?"] = "#10\n" }, "is empty" },
    { "a block of another length", { ["DATA?"] = "#14\x00\x80\x00\x80\n" }, "does not describe" },
    { "a garbled preamble", { ["PRE?"] = PREAMBLE:gsub("E%-03", "E#03") }, "does not describe" },
    { "a refused setting", { [";:SYST:ERR?"] = '-222,"Data out of range"\n' }, "Data out of range" },
    { "an acquisition without end", { ["COND?"] = "+8\n" }, "takes no record" },
  } do
    it(("takes %s for a bench error"):format(case[1]), function()
      local scope = open(case[2], { inputs = { YOUT = 1 }, timeout = 1 })
      mock.raises("bench", case[3], scope.take, scope, REQUEST)
      scope:close()
    end)
  end
end)
