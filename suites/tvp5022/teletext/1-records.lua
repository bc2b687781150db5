-- Packets come back from the FIFO whole and in order (2.13.1).
local Ledger = require("backporch.suites.common.support.ledger")
local decoder = require("backporch.suites.tvp5022.support.decoder")
local fifo = require("backporch.suites.tvp5022.support.fifo")
local packets = require("backporch.suites.common.support.packets")
local stimulus = require("backporch.suites.tvp5022.support.stimulus")

local suite = decoder.suite("teletext", {
  description = "Teletext through the FIFO and as ancillary data",
  needs = decoder.NEEDS,
})

local ORDER = { part = { "teletext", "fifo" }, section = "Table 2-9" }
local FIELDS_TO_STREAM = 4

---@param t Checks
---@param dut Device
---@param system? System
---@param sent string[]|fun(system: System, per_field: integer): string[]
local function stream(t, dut, system, sent)
  local standard
  system, standard = stimulus.choose(dut.bench, system)
  local record_time = fifo.record_time(dut, system)
  local per_field = fifo.pace(system, standard, record_time)
  sent = type(sent) == "function" and sent(system, per_field) or sent
  local playing = stimulus.play(t, dut, { system = system, sent = sent, per_field = per_field })
  t:record("lines a field", playing.per_field)
  local ledger, excuse = fifo.receive(t, dut, playing, record_time)
  ledger:judge(t, "packets", ORDER, excuse)
end

for _, system in ipairs(suite.spec.tables.systems) do
  suite:test(system.title .. " byte order", { covers = "teletext.byte-order" }, function(t, dut)
    local playing = stimulus.play(t, dut, { system = system, sent = stimulus.short_loop })
    local records, ledger, flags = fifo.gather(dut, playing), Ledger.new(playing.sent), 0
    ledger:add(fifo.packets(records))
    ledger:judge(t, "packets", ORDER)
    for _, record in ipairs(records) do
      flags = bit.bor(flags, record.flags)
    end
    -- What LPC means for WST is not given, nor what the match bits show with the filters off.
    local open = fifo.FLAGS.match1 + fifo.FLAGS.match2 + (system.name == "nabts" and 0 or fifo.FLAGS.lpc)
    t:measure("flags on good packets", bit.band(flags, bit.bnot(open)), { equals = 0, hex = true }, ORDER)
  end)
end

suite:test("no packet is lost at the port's pace", { covers = "teletext.stream" }, function(t, dut)
  stream(t, dut, nil, function(system, per_field)
    return packets.series(system, math.max(system.depth + 1, FIELDS_TO_STREAM * per_field))
  end)
end)

if suite.board.teletext then
  local system, sent = packets.load(suite.spec, suite.board.teletext)
  -- At worst one packet comes in a field, and the host's stalls make the loop come round again.
  local options = { covers = "teletext.stream", timeout = 60 + #sent * 0.1 }
  suite:test("the board's teletext file comes back", options, function(t, dut)
    stream(t, dut, system, sent)
  end)
end

return suite
