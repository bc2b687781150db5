-- Checks what comes back against a loop of packets, wherever in the loop it begins, and says how it differs.
local packets = require("backporch.suites.common.support.packets")
local teletext = require("backporch.teletext")

---@class Ledger
---@field sent string[]
---@field received integer
---@field covered integer how many of the loop have come back in their place
---@field problem? { cause: string, found: string, expected: string } the first
---@field private places table<string, integer[]>
---@field private seen table<integer, boolean>
local Ledger = {}
Ledger.__index = Ledger

local MOST_SHIFT = 3

---@param sent string[]
---@return Ledger
function Ledger.new(sent)
  local places = {}
  for index, packet in ipairs(sent) do
    places[packet] = places[packet] or {}
    table.insert(places[packet], index)
  end
  return setmetatable({ sent = sent, places = places, seen = {}, received = 0, covered = 0 }, Ledger)
end

---@param found string
---@param expected string
---@param shift integer
---@return integer count of bytes that agree
local function likeness(found, expected, shift)
  local count = 0
  for index = math.max(1, 1 - shift), math.min(#found, #expected - shift) do
    count = count + (found:byte(index) == expected:byte(index + shift) and 1 or 0)
  end
  return count
end

---@param packet string
---@return string
local function mirrored(packet)
  return (packet:gsub(".", function(byte)
    return string.char(teletext.reverse(byte:byte()))
  end))
end

---@param found string
---@param expected string
---@return string
local function describe_bytes(found, expected)
  local first, count, bits = nil, 0, 0
  for index = 1, #expected do
    local difference = bit.bxor(found:byte(index) or 0, expected:byte(index))
    if difference ~= 0 then
      first, count, bits = first or index, count + 1, bit.bor(bits, difference)
    end
  end
  local twin = found:find(expected:sub(first, first), first + 1, true)
  if twin and found:byte(first) == expected:byte(twin) then
    return ("bytes %d and %d are swapped"):format(first, twin)
  end
  return ("%d of %d bytes differ, first byte %d, in bits %02Xh"):format(count, #expected, first, bits)
end

--- What a packet that was never sent is most like.
---@param found string
---@return string expected
---@return string cause
function Ledger:explain(found)
  local reversed = mirrored(found)
  if self.places[reversed] then
    return reversed, "the bits of each byte are reversed"
  end
  local best, nearest, offset = -1, nil, 0
  for _, packet in ipairs(self.sent) do
    for shift = -MOST_SHIFT, MOST_SHIFT do
      -- Bytes swapped in pairs agree at a shift of one too, but only half of them.
      local score = shift == 0 and likeness(found, packet, 0) or likeness(found, packet, shift) - 0.5
      if score > best then
        best, nearest, offset = score, packet, shift
      end
    end
  end
  if offset ~= 0 and best > #found * 0.6 then
    return nearest, ("the bytes come %d %s"):format(math.abs(offset), offset > 0 and "early" or "late")
  end
  return nearest, describe_bytes(found, nearest)
end

---@private
---@param start integer
---@param step integer
---@return integer
function Ledger:place(start, step)
  return (start + step - 2) % #self.sent + 1
end

--- The place in the loop from which most of the run follows.
---@private
---@param run string[]
---@return integer? start
---@return integer length
function Ledger:align(run)
  local start, longest = nil, 0
  for _, candidate in ipairs(self.places[run[1]] or {}) do
    local length = 0
    while run[length + 1] == self.sent[self:place(candidate, length + 1)] do
      length = length + 1
    end
    if length > longest then
      start, longest = candidate, length
    end
    if longest == #run then
      break
    end
  end
  return start, longest
end

--- Takes packets that arrived with no break between them.
---@param run string[]
function Ledger:add(run)
  local start, length = self:align(run)
  for step = 1, length do
    local place = self:place(start, step)
    self.covered, self.seen[place] = self.covered + (self.seen[place] and 0 or 1), true
  end
  local found = run[length + 1]
  if found and not self.problem then
    local expected, cause
    if self.places[found] then
      expected = self.sent[self:place(start, length + 1)]
      cause = found == run[length] and "it came twice" or "something before it was lost, or the order is wrong"
    else
      expected, cause = self:explain(found)
    end
    cause = ("item %d to arrive: %s"):format(self.received + length + 1, cause)
    self.problem = { cause = cause, found = packets.hex(found), expected = packets.hex(expected) }
  end
  self.received = self.received + #run
end

---@return boolean
function Ledger:settled()
  return self.problem ~= nil or self.covered == #self.sent
end

--- Judges what has arrived, however little of the loop that is.
---@param t Checks
---@param name string
---@param details Details
---@return boolean held
function Ledger:judge_order(t, name, details)
  local problem = self.problem or {}
  problem.part, problem.section = details.part, details.section
  return t:check(name .. " are intact and in order", not self.problem, problem)
end

--- Judges the whole loop.
---@param t Checks
---@param name string
---@param details Details
---@param excuse? string why the bench may have missed some
function Ledger:judge(t, name, details, excuse)
  if not self:judge_order(t, name, details) then
    return
  elseif excuse and self.covered < #self.sent then
    t:incomplete(("only %d of %d %s were seen: %s"):format(self.covered, #self.sent, name, excuse))
  else
    t:measure(name, self.covered, { equals = #self.sent, cause = "they stopped coming, or never came" }, details)
  end
end

return Ledger
