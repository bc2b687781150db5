-- Closed captions (2.15.30 to 2.15.32, 2.15.36, 2.15.37).
local Ledger = require("backporch.suites.common.support.ledger")
local decoder = require("backporch.suites.tvp5022.support.decoder")
local packets = require("backporch.suites.common.support.packets")
local stimulus = require("backporch.suites.tvp5022.support.stimulus")

local suite = decoder.suite("captions", { description = "Closed captions in both fields", needs = decoder.NEEDS })

local FIELDS = {
  { name = "odd", register = "caption_odd", label = "B1h", available = "caption_odd_available" },
  { name = "even", register = "caption_even", label = "B2h", available = "caption_even_available" },
}
local FLAGS = { FIELDS[1].available, FIELDS[2].available }
local BOTH = { caption_enable = 1, caption_odd_enable = 1, caption_even_enable = 1 }
local PAIRS = 6
local SILENT_FRAMES = 4
local MOST_STALLS = 20

--- Reads pairs as they come. A pair lasts one frame, so a host that looks away for longer has stalled.
---@param dut Device
---@param standard DecodedStandard
---@param frames integer
---@return string[][] runs by field
---@return boolean stalled
local function receive(dut, standard, frames)
  local bench, runs = dut.bench, { {}, {} }
  dut:write(BOTH)
  dut:write { fifo_reset = 1 }
  dut:flush()
  local began = bench:now()
  local looked, heard = began, began
  while looked - began < (frames + 1) * standard.frame and looked - heard < SILENT_FRAMES * standard.frame do
    bench:wait(standard.frame / 4)
    local now, available, pending = bench:now(), dut:read(FLAGS), {}
    for index, field in ipairs(FIELDS) do
      pending[index] = available[index] == 1 and dut:later_stream(field.register, 2)
    end
    dut:flush()
    if bench:now() - looked > 0.9 * standard.frame then
      return runs, true
    end
    for index, pair in ipairs(pending) do
      runs[index][#runs[index] + 1], heard = pair and pair() or nil, pair and now or heard
    end
    looked = now
  end
  return runs, false
end

---@param t Checks
---@param dut Device
---@param sent table<integer, string[]> by field
---@param height? integer
local function check_stream(t, dut, sent, height)
  local standard, ledgers, frames = stimulus.play_captions(t, dut, sent, height), {}, 0
  for index, list in pairs(sent) do
    ledgers[index], frames = Ledger.new(list), math.max(frames, #list)
  end
  local done = t:retry(MOST_STALLS, "the host fell behind the captions", function()
    local runs, stalled = receive(dut, standard, frames + 1)
    local settled = true
    for index, ledger in pairs(ledgers) do
      ledger:add(runs[index])
      settled = settled and ledger:settled()
    end
    return settled or not stalled
  end)
  for index, field in ipairs(FIELDS) do
    local details = { part = { "captions", field.label }, section = "2.15.36" }
    if ledgers[index] then
      ledgers[index]:judge(t, field.name .. " field pairs", details, not done and "the host kept falling behind" or nil)
    end
  end
end

for _, height in ipairs { 525, 625 } do
  suite:test(("pairs come back with %d lines"):format(height), { covers = "captions.data" }, function(t, dut)
    check_stream(t, dut, { packets.captions(PAIRS, 1), packets.captions(PAIRS, 2) }, height)
  end)
end

if suite.board.captions_odd or suite.board.captions_even then
  local sent, longest = {}, 0
  for index, field in ipairs(FIELDS) do
    local path = suite.board["captions_" .. field.name]
    sent[index] = path and packets.read(path, 2)
    longest = math.max(longest, #(sent[index] or {}))
  end
  suite:test(
    "the board's caption files come back",
    { covers = "captions.data", timeout = 60 + longest },
    function(t, dut)
      check_stream(t, dut, sent)
    end
  )
end

--- Lets captions in for a frame and then holds them, so that nothing changes under the reads that follow.
---@param dut Device
---@param standard DecodedStandard
---@param enables table
local function admit(dut, standard, enables)
  dut:write(enables)
  dut:write { fifo_reset = 1 }
  dut:delay(standard.frame + 4 * standard.line)
  dut:write { processing = 0 }
  dut:delay(2 * standard.line)
end

local STEADY = { packets.captions(1, 1), packets.captions(1, 2) }

suite:test("two reads take a pair", { covers = { "captions.flags", "fifo.reset" } }, function(t, dut)
  local standard = stimulus.play_captions(t, dut, STEADY)
  admit(dut, standard, BOTH)
  for index, field in ipairs(FIELDS) do
    local first, second = STEADY[index][1]:byte(1, 2)
    local details = { part = { "captions", field.label }, section = "2.15.36" }
    for read, byte in ipairs { first, second, first, first } do
      local name = ("%s field, read %d"):format(field.name, read)
      local values = dut:read { field.available, field.register }
      t:measure(name .. ": flag before", values[1], { equals = read <= 2 and 1 or 0, part = { "captions", "B3h" } })
      t:measure(name, values[2], { equals = byte, hex = true }, details)
    end
  end
  admit(dut, standard, BOTH)
  dut:write { fifo_reset = 1 }
  t:expect({ [FLAGS[1]] = 0, [FLAGS[2]] = 0 }, { part = { "captions", "fifo", "B6h" }, section = "2.15.40" })
end)

---@param t Checks
---@param dut Device
---@param name string
---@param expected integer[] by field
---@param part string
local function expect_flags(t, dut, name, expected, part)
  local available = dut:read(FLAGS)
  for index, field in ipairs(FIELDS) do
    local limits = { equals = expected[index], part = { "captions", part }, section = "2.15.30 to 2.15.32" }
    t:measure(("%s field pair %s"):format(field.name, name), available[index], limits)
  end
end

suite:test("each field has its enable", { covers = "captions.enables" }, function(t, dut)
  local standard = stimulus.play_captions(t, dut, STEADY)
  admit(dut, standard, { caption_enable = 1, caption_odd_enable = 1 })
  expect_flags(t, dut, "with odd enabled", { 1, 0 }, "9Bh")
  admit(dut, standard, { caption_enable = 1, caption_even_enable = 1 })
  expect_flags(t, dut, "with even enabled", { 0, 1 }, "9Bh")
  admit(dut, standard, { caption_enable = 0, caption_odd_enable = 1, caption_even_enable = 1 })
  expect_flags(t, dut, "with captions off", { 0, 0 }, "A0h")
end)

suite:test("bad parity can be discarded", { covers = "captions.parity" }, function(t, dut)
  for bad, field in ipairs(FIELDS) do
    local sent, kept = { STEADY[1], STEADY[2] }, { 1, 1 }
    sent[bad], kept[bad] = { packets.damage(STEADY[bad][1], bad, 0x04) }, 0
    local standard = stimulus.play_captions(t, dut, sent)
    admit(dut, standard, BOTH)
    expect_flags(t, dut, ("with the %s one bad"):format(field.name), { 1, 1 }, "9Ah")
    dut:write { caption_parity_enable = 1 }
    admit(dut, standard, BOTH)
    expect_flags(t, dut, ("with the %s one bad and the filter on"):format(field.name), kept, "9Ah")
  end
end)

return suite
