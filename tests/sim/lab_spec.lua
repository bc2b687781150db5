local naive = require("tests.sim.naive")
local support = require("tests.support")

-- Each step is "ROLE line" or "wait SECONDS". A line with a query prints its answer.
local CLIENT = support.file(
  "client.lua",
  [[
local socket = require("socket")
local instruments, links = dofile(os.getenv("BACKPORCH_SIM_BENCH")).instruments, {}
for step in io.lines() do
  local role, line = step:match("^(%S+) (.*)$")
  if role == "wait" then
    socket.sleep(tonumber(line))
  else
    links[role] = links[role] or assert(socket.connect(instruments[role].tcp:match("(.*):(.*)")))
    links[role]:settimeout(0.1)
    assert(links[role]:send(line .. "\r\n"))
    if line:find("?", 1, true) then
      socket.select({ links[role] }, nil, tonumber(os.getenv("PATIENCE")))
      links[role]:settimeout(line:find("DATA?", 1, true) and 60 or 0.1)
      local answer, problem, part = links[role]:receive()
      print(answer or problem .. ":" .. part)
    end
  end
end
]]
)

local function talk(steps, setup)
  setup = setup or {}
  setup.options = { "lab=on", setup.option }
  local command = { "env", "PATIENCE=" .. (setup.patience or 60), support.program, "lua", CLIENT }
  local result = naive.bench(setup, command, naive.script(steps))
  support.assert_status(0, result)
  return result
end

describe("the virtual supply and meter", function()
  it("feed the board and read its current", function()
    local result = talk {
      "supply INST:NSEL 1;:VOLT 3.1",
      "supply MEAS:VOLT?",
      "supply measure:current:dc? P6V",
      "meter MEAS:VOLT:DC?",
      "meter CONF:CURR;:READ?",
    }
    for index, expected in ipairs { 3.1, 0.01, 3.1, 0.01 } do
      assert.near(expected, tonumber(result.lines[index]), 0.001)
    end
    assert.is_true(result.stats.powered)
  end)

  it("switch the board off, even if that is the command's last act", function()
    assert.is_false(talk({ "supply OUTP OFF" }).stats.powered)
    assert.equal(1, talk({ "supply *RST", "supply APPL P6V, 3.3, 1", "supply OUTPut:STATe 1" }).stats.power_ups)
  end)

  it("sag at the current limit", function()
    assert.near(2.64, tonumber(talk({ "supply CURR 0.008", "supply MEAS?" }).lines[1]), 0.002)
  end)

  it("queue errors, and answer several queries on a line", function()
    local result =
      talk { "supply VOLT 7", "supply VOLT x", "supply VOL 1", "supply SYST:ERR?;ERR?;ERR?;ERR?", "supply *OPC?;VOLT?" }
    assert.same(
      { '-222,"Data out of range";-104,"Data type error";-113,"Undefined header";+0,"No error"', "1;+3.30000000E+00" },
      result.lines
    )
  end)
end)

describe("the virtual chamber", function()
  local value = "chamber :SOURCE:CLOOP1:PVALUE?"

  it("lags behind its set point, from the moment at which that was sent", function()
    local lines = talk({ "chamber :SOURCE:CLOOP1:SPOINT 125", "wait 90", value, "wait 3600", value }).lines
    assert.same({ "88.21", "125.00" }, lines)
  end)

  it("may be set to Fahrenheit", function()
    local result = talk(
      { "chamber :UNIT:TEMPERATURE?", value, "chamber :SOURCE:CLOOP1:SPOINT 32" },
      { option = "chamber-unit=F" }
    )
    assert.same({ "F", "77.00" }, result.lines)
    assert.equal(0, result.stats.celsius_setpoint)
  end)
end)

describe("the virtual oscilloscope", function()
  local board = { chip = "tc90a67f" }

  local function samples(block)
    assert.equal(("#8%08d"):format(#block - 10), block:sub(1, 10))
    return { block:byte(11, -1) }
  end

  it("describes its record in the preamble, and takes the time that it lasts", function()
    local result = talk({ "scope :TIM:SCAL 0.1;POS 0.75;:CHAN1:SCAL 1;OFFS 2;:WAV:POIN 500;:SING;:WAV:PRE?" }, board)
    local before, origin, after = result.lines[1]:match("^(.-E%-03),(.-),(.*)$")
    assert.same({ "+0,+0,+500,+1,+2.00000000E-03", "+0,+4.00000000E-02,+2.00000000E+00,+128" }, { before, after })
    assert.near(0.25, tonumber(origin), 0.001)
    assert.near(1.25, result.stats.wait_time, 0.01)
  end)

  it("samples at another phase in each record", function()
    local lines = talk({ "scope :SING;:WAV:PRE?", "scope :SING;:WAV:PRE?" }, board).lines
    assert.are_not.equal(lines[1], lines[2])
  end)

  it("has noise, and clips at the ends of its converter", function()
    local lines = talk({
      "scope :CHAN1:RANG 2;OFFS 1.9;:SING;:WAV:DATA?",
      "scope :CHAN1:OFFS 0;:SING;:WAV:DATA?",
      "scope :CHAN1:OFFS 4;:SING;:WAV:DATA?",
    }, board).lines
    local black = samples(lines[1])
    assert.near(128, black[1], 4)
    assert.is_true(math.max(unpack(black)) > math.min(unpack(black)))
    assert.equal(255, math.min(unpack(samples(lines[2]))))
    assert.equal(1, math.max(unpack(samples(lines[3]))))
  end)

  it("stays armed, with no data, until it is forced", function()
    local lines = talk({
      "scope :TRIG:SWE NORM;SOUR CHAN4;LEV 1.5;:SING;:OPER:COND?",
      "scope :WAV:DATA?",
      "scope :TRIG:FORC;:OPER:COND?",
      "scope :TRIG:SOUR EXT;:SING;:OPER:COND?",
    }, board).lines
    assert.same({ "+8", "#800000000", "+0", "+0" }, lines)
  end)

  it("sends a record that is longer than a socket holds", function()
    assert.equal(250000, #talk({ "scope :CHAN1:OFFS 2;:WAV:POIN 250000;:SING;:WAV:DATA?" }, board).lines[1] - 10)
  end)

  it("refuses what it does not model", function()
    local steps = { "scope :CHAN5:DISP 1", "scope :CHAN1:COUP AC", "scope :WAV:POIN 99", "scope SYST:ERR?;ERR?;ERR?" }
    assert.same({ '-113,"Undefined header";-104,"Data type error";-222,"Data out of range"' }, talk(steps, board).lines)
  end)
end)

describe("a faulty instrument", function()
  it("times out, stalls or garbles on its port", function()
    local steps = { "supply VOLT?" }
    assert.same({ "timeout:" }, talk(steps, { faults = { "timeout:supply" }, patience = 0.1 }).lines)
    assert.same({ "timeout:+3.30000" }, talk(steps, { faults = { "stall:supply" } }).lines)
    assert.is_nil(talk(steps, { faults = { "garble:supply" } }).out:find("%d"))
  end)

  it("hangs, stalls or garbles as a command", function()
    -- Prints the exit status, or "hung" if the command goes silent after the bytes that are expected, and the count.
    local host = [=[
import os, select, subprocess, sys
words = [os.environ['BACKPORCH_SIM_PROGRAM']] + 'capture --channels 41,42 --samples 1000 --rate 1000000'.split()
run = subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
count, hangs_after, poller = 0, int(sys.argv[1]), select.poll()
poller.register(run.stdout)
while poller.poll(200 if count == hangs_after else 60000):
    more = os.read(run.stdout.fileno(), 4096)
    count += len(more)
    if not more:
        sys.exit(print(run.wait(), count))
run.kill()
print('hung', count)]=]
    local function capture(fault, hangs_after)
      return naive.bench({ chip = "tvp7002", faults = { fault } }, { support.python, "-c", host, hangs_after }).lines[1]
    end
    assert.equal("0 1000", capture(nil, -1))
    assert.equal("0 7", capture("garble:capture", -1))
    assert.equal("hung 0", capture("timeout:capture", 0))
    assert.equal("hung 500", capture("stall:capture", 500))
  end)
end)
