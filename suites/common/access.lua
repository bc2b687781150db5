-- Registers hold what is written, each at its own address. Every test puts back what it found.
local Patterns = require("backporch.suites.common.support.patterns")
local diagnosis = require("backporch.suites.common.support.diagnosis")
local names = require("backporch.names")
local registers = require("backporch.suites.common.support.registers")

local suite =
  require("backporch").suite("access", { description = "Writable bits, addressing and read-only registers" })

local spec, port = suite.spec, suite.spec.ports[suite.port]
local writable, read_only = registers.changeable_ones(suite), registers.read_only(suite)

local BURST_LENGTH = 12

if suite.port == "i2c" then
  suite:test("the chip acknowledges its address", { covers = "port.address" }, function(t, dut, bench)
    local address = bench.description.address or port.addresses[1]
    local probe = dut.cable:probe(address)
    dut:flush()
    if not probe.acknowledged then
      -- The port has a fuller diagnosis of silence.
      dut.cable.port:expect_answer()
      dut:flush()
    end
    t:check(("address %s is acknowledged"):format(names.hex(address)), probe.acknowledged, {
      found = "no acknowledge",
      expected = "an acknowledge",
      part = { "SDA", "SCL" },
      cause = "check the power, the address straps, the reset pin and the fixture's contacts",
    })
  end)
end

local write_only = registers.write_only(suite)

-- Where nothing reads back, an acknowledge is all that a write can show without the chip's own suites.
if suite.port == "i2c" and #writable == 0 and #write_only > 0 then
  suite:test("write-only registers acknowledge their defaults", { covers = "port.writes" }, function(t, dut)
    dut.bus:write(write_only, registers.defaults(write_only))
    dut:flush()
    -- The flush fails the test at the first byte that is refused.
    t:measure("writes acknowledged", #write_only, { min = 1 })
    t:note("they cannot be read, so this does not show that they hold what is written")
  end)
end

---@param dut Device
---@param list Register[]
---@param raw table<integer, integer>
---@return Trial
local function read_back(dut, list, raw)
  return { list = list, raw = raw, seen = dut.bus:read(list) }
end

if #writable > 0 then
  suite:test("every writable bit holds 0 and 1", { covers = "registers.access" }, function(t, dut)
    local patterns, trials = Patterns.new(suite, writable, registers.borrow(t, dut, writable)), {}
    for index, pattern in ipairs(patterns:both_ways()) do
      dut.bus:write(pattern.list, pattern.raw)
      trials[index] = read_back(dut, pattern.list, pattern.raw)
    end
    diagnosis.judge(t, trials, patterns, writable)
    for _, field in ipairs(spec.fields) do
      if field.drives_outputs and field.access == "rw" and not suite.board.outputs_safe then
        t:note(field.key .. " was left alone: it turns outputs on, and the bench does not say outputs_safe")
      end
    end
  end)
end

if #writable > 1 then
  suite:test("no two addresses are one register", { covers = "registers.decoding" }, function(t, dut)
    local patterns = Patterns.new(suite, writable, registers.borrow(t, dut, writable))
    -- A stray write shows only if it lands after the victim's own, so both orders are needed.
    local first = patterns:distinct(101)
    registers.write_downwards(dut, writable, first)
    local downwards = read_back(dut, writable, first)
    local second = patterns:distinct(102)
    dut.bus:write(writable, second)
    diagnosis.judge(t, { downwards, read_back(dut, writable, second) }, patterns, writable)
  end)
end

---@param register Register
---@param before table<integer, integer>
---@param tries { raw: table<integer, integer>, seen: table<integer, integer> }[]
---@return boolean
local function takes_writes(register, before, tries)
  local address, used = register.address, 2 ^ spec.register_bits - 1 - register.reserved_mask
  local steady, moved, follows = registers.steady_mask(spec, register), 0, true
  for _, try in ipairs(tries) do
    moved = bit.bor(moved, bit.band(bit.bxor(try.seen[address], before[address]), steady, used))
    follows = follows and bit.band(bit.bxor(try.seen[address], try.raw[address]), used) == 0
  end
  -- A narrow status field could follow both patterns by chance.
  return moved ~= 0 or follows and bit.band(used, used - 1) ~= 0
end

if #read_only > 0 then
  suite:test("read-only registers ignore writes", { covers = "registers.read-only" }, function(t, dut)
    local whole, before = 2 ^ spec.register_bits - 1, dut.bus:read(read_only)
    local tries = { { raw = {} }, { raw = {} } }
    for index, try in ipairs(tries) do
      for _, register in ipairs(read_only) do
        local pattern = (index == 1 and 0xAAAA or 0x5555) % (whole + 1)
        try.raw[register.address] = bit.band(pattern, bit.bnot(register.reserved_mask)) + register.reserved_value
      end
      dut.bus:write(read_only, try.raw)
      try.seen = dut.bus:read(read_only)
    end
    dut:flush()
    local takes, count = {}, 0
    for _, register in ipairs(read_only) do
      takes[register] = takes_writes(register, before, tries)
      count = count + (takes[register] and 1 or 0)
    end
    for _, register in ipairs(read_only) do
      local address, cause = register.address, "it takes what is written: a faulty chip, or another one at this address"
      local blame = registers.blame(register, whole - register.reserved_mask, cause)
      -- Several at once have a cause in common, which is none of them.
      blame.part[#blame.part + 1] = count > 1 and "access" or nil
      dut.bus.known[address] = nil
      t:check(registers.title(register) .. " ignores writes", not takes[register], {
        found = ("%s, then %s"):format(
          registers.hex(spec, tries[1].seen[address]),
          registers.hex(spec, tries[2].seen[address])
        ),
        expected = "no change from " .. registers.hex(spec, before[address]),
      }, blame)
    end
  end)
end

--- The start of the longest run of writable neighbours.
---@param dut Device
---@return Register[]
local function burst(dut)
  local longest = {}
  for _, run in ipairs(dut.bus:runs(writable)) do
    longest = #run > #longest and run or longest
  end
  return { unpack(longest, 1, math.min(#longest, BURST_LENGTH)) }
end

if #writable > 1 and port.auto_increment then
  suite:test("the address increments in a burst", { covers = "registers.auto-increment" }, function(t, dut)
    local list = burst(dut)
    if #list < 2 then
      t:not_applicable("no two writable registers are neighbours")
    end
    local patterns = Patterns.new(suite, list, registers.borrow(t, dut, list))
    local first, second = patterns:distinct(201), patterns:distinct(202)
    dut.bus:write(list, first)
    local written_at_once = { list = list, raw = first, seen = registers.read_singly(dut, list) }
    registers.write_downwards(dut, list, second)
    diagnosis.judge(t, { written_at_once, read_back(dut, list, second) }, patterns, list)
  end)
end

return suite
