-- Which lines are searched, and for what framing code (2.15.31 to 2.15.34).
local Ledger = require("backporch.suites.common.support.ledger")
local decoder = require("backporch.suites.tvp5022.support.decoder")
local fifo = require("backporch.suites.tvp5022.support.fifo")
local stimulus = require("backporch.suites.tvp5022.support.stimulus")

local suite = decoder.suite("teletext", { needs = decoder.NEEDS })

suite:test("nothing is stored while teletext is off", { covers = "teletext.enable" }, function(t, dut, bench)
  local playing = stimulus.play(t, dut, { sent = stimulus.short_loop })
  bench:wait(playing.standard.frame)
  t:measure(
    "records while off",
    dut:read("fifo_count"),
    { equals = 0, part = { "9Bh", "teletext" }, section = "2.15.31" }
  )
  fifo.fill(dut, playing)
  t:measure("records while on", dut:read("fifo_count"), { min = 1, part = { "9Bh", "teletext" }, section = "2.15.31" })
end)

--- The different lines that records name, rising.
---@param lines integer[]
---@return string
local function line_set(lines)
  local distinct = {}
  table.sort(lines)
  for _, line in ipairs(lines) do
    distinct[#distinct + 1] = line ~= distinct[#distinct] and line or nil
  end
  return #distinct > 0 and table.concat(distinct, " ") or "none"
end

--- Checks that a frame's records come from these lines, and from each of them.
---@param t Checks
---@param dut Device
---@param playing Playing
---@param name string
---@param lines integer[] counted through the frame
---@param parts string[]
local function expect_lines(t, dut, playing, name, lines, parts)
  local numbering, second_field, in_field = t:assume("line_numbers"), playing.standard.second_field, {}
  for index, line in ipairs(lines) do
    in_field[index] = line > second_field and line - second_field or line
  end
  local by_frame, by_field, found = line_set(lines), line_set(in_field), nil
  -- A source with lines of its own may leave one empty where its file ends.
  local tries = stimulus.abilities(dut.bench).lines and 2 or 1
  local held = t:retry(tries, "a line was empty", function()
    local named = {}
    for index, record in ipairs(fifo.gather(dut, playing)) do
      named[index] = record.line
    end
    local enough = #named >= #lines
    found = line_set(named) .. (enough and "" or (", in only %d records"):format(#named))
    return numbering ~= "field" and found == by_frame or numbering ~= "frame" and found == by_field
  end)
  local expected = numbering == "frame" and by_frame or by_field
  t:check(name, held == true, { found = found, expected = expected, part = parts, section = "2.15.32, 2.15.33" })
end

-- Any two of the sixteen enables differ in one of these.
local ENABLES = { 0x1111, 0x2222, 0x4444, 0x8888, 0x000F, 0x00F0, 0x0F00, 0xF000, 0x0000 }

for _, height in ipairs { 625, 525 } do
  suite:test(("line enables with %d lines"):format(height), { covers = "teletext.lines" }, function(t, dut)
    local playing =
      stimulus.play(t, dut, { height = height, sent = stimulus.short_loop, per_field = stimulus.VBI_LINES })
    for _, enables in ipairs(ENABLES) do
      dut:write { line_enable = enables }
      local name, lines = ("lines with enables %04Xh"):format(enables), stimulus.lines(playing.standard, enables)
      expect_lines(t, dut, playing, name, lines, { "teletext", "A1h", "A2h" })
    end
  end)
end

suite:test(
  "full-field lines and their numbers",
  { covers = { "teletext.full-field", "teletext.lines" } },
  function(t, dut)
    local interval, all
    local playing = stimulus.play(t, dut, {
      sent = stimulus.short_loop,
      lines = function(standard)
        local first, second = standard.first_vbi, standard.second_field
        interval = { first + 1, second + first + 6 }
        all = { interval[1], 85, 257, interval[2], second + 170 }
        return all
      end,
    })
    expect_lines(t, dut, playing, "lines in the interval only", interval, { "teletext", "A0h" })
    dut:write { full_field = 1 }
    expect_lines(t, dut, playing, "lines in the full field", all, { "teletext", "A0h" })
  end
)

---@param t Checks
---@param dut Device
---@param playing Playing
---@param name string
---@param wanted boolean
local function expect_framing(t, dut, playing, name, wanted)
  -- A wrong code can match inside a line, so only whole packets count.
  local ledger = Ledger.new(playing.sent)
  for _, record in ipairs(fifo.gather(dut, playing)) do
    ledger:add { record.packet }
  end
  local limits = { equals = wanted and #playing.sent or 0, part = { "teletext", "A3h", "A0h" }, section = "2.15.34" }
  t:measure("packets with " .. name, ledger.covered, limits)
end

suite:test("A3h holds the framing code", { covers = "teletext.framing" }, function(t, dut)
  local playing = stimulus.play(t, dut, { sent = stimulus.short_loop })
  local code = playing.system.framing
  dut:write { framing_code = 0xFF - code }
  expect_framing(t, dut, playing, "A3h wrong but unused", true)
  dut:write { custom_framing = 1 }
  expect_framing(t, dut, playing, "A3h wrong", false)
  dut:write { framing_code = code }
  expect_framing(t, dut, playing, "A3h right", true)
end)

suite:test("a custom framing code", { covers = "teletext.framing" }, function(t, dut)
  -- Far from both default codes, and from itself backwards.
  local custom = 0xD1
  local playing = stimulus.play(t, dut, { sent = stimulus.short_loop, framing = custom })
  dut:write { framing_code = custom }
  expect_framing(t, dut, playing, "the default code", false)
  dut:write { custom_framing = 1 }
  expect_framing(t, dut, playing, "the custom code", true)
end)

return suite
