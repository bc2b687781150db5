-- Finds teletext in a BT.656 stream, and checks its wrapping (2.13.2).
local fifo = require("backporch.suites.tvp5022.support.fifo")
local picture = require("backporch.suites.tvp5022.support.picture")

local ancillary = {}

---@class Block
---@field bytes string from the preamble on
---@field id integer
---@field field integer 1 or 2
---@field line integer the line that it follows, counted through the frame
---@field record? FifoRecord absent for a dummy block

local ID, SECONDARY_ID, WORD_COUNT, FIRST_ID_BYTE, HEADER = 4, 5, 6, 7, 8
local FILLER = 0x80
-- Where F changes in BT.656, by lines a frame.
local FIELD_STARTS = { [525] = { 4, 266 }, [625] = { 1, 313 } }

--- Numbers the lines of a capture from a change of F.
---@param lines table[]
---@param standard DecodedStandard
---@return integer? first the number of the first
local function first_line(lines, standard)
  for index = 2, #lines do
    if lines[index].f ~= lines[index - 1].f then
      return FIELD_STARTS[standard.lines][lines[index].f + 1] - (index - 1)
    end
  end
end

--- Captures the stream and returns its ancillary blocks, or nothing if it is too damaged to hold any.
---@param t Checks
---@param dut Device
---@param playing Playing
---@param lines integer how many to capture; more than a field
---@return Block[]?
function ancillary.capture(t, dut, playing, lines)
  local standard, blocks = playing.standard, {}
  local result = picture.bt656(t, dut, standard, lines)
  local whole = result and result:lines()
  local first = whole and first_line(whole, standard)
  if not result or not t:check("F changes", first ~= nil, { part = "sav-eav", section = "2.3.4" }) then
    return nil
  end
  local at = 1
  for _, packet in ipairs(result:packets()) do
    while whole[at] and whole[at].to <= packet.position do
      at = at + 1
    end
    if whole[at] and packet.position >= whole[at].eav then
      local bytes = packet.bytes
      local block = { bytes = bytes, id = bytes:byte(ID), line = (first + at - 3) % standard.lines + 1 }
      block.field = block.line > standard.second_field and 2 or 1
      block.record = #bytes >= HEADER and fifo.parse(bytes:sub(FIRST_ID_BYTE, HEADER + playing.system.size)) or nil
      blocks[#blocks + 1] = block
    end
  end
  return blocks
end

--- Puts even parity of the low six bits in bit 6, and its opposite in bit 7.
---@param value integer
---@return integer
local function with_parity(value)
  local ones = 0
  for place = 0, 5 do
    ones = ones + bit.band(bit.rshift(value, place), 1)
  end
  return value % 64 + (ones % 2 == 1 and 0x40 or 0x80)
end

---@param t Checks
---@param block Block
---@param system System
---@return integer[] allowed
local function checksums(t, block, system)
  local sum, form = 0, system.name == "nabts" and "sum" or t:assume("wst_checksum")
  for index = HEADER + 1, HEADER + system.size do
    sum = sum + (block.bytes:byte(index) or 0)
  end
  return { form == "parity" and with_parity(sum) or sum % 256, form == "sum" and sum % 256 or with_parity(sum) }
end

--- The bytes around a block's data, as { name, found, one allowed value, another }.
---@param t Checks
---@param block Block
---@param playing Playing
---@param tables table
---@return table[]
local function wrapping(t, block, playing, tables)
  local bytes, system = block.bytes, playing.system
  local items = { { "secondary ID", bytes:byte(SECONDARY_ID), FILLER } }
  if not block.record then
    items[2] = { "dummy word count", bytes:byte(WORD_COUNT), FILLER }
    return items
  end
  local ids, line = tables.data_ids[block.field], block.line - (block.field - 1) * playing.standard.second_field
  items[2] = { "data ID", block.id, line <= tables.last_vbi_line and ids.vbi or ids.full_field }
  items[3] = { "word count", bytes:byte(WORD_COUNT), system.word_count }
  items[4] = { "checksum", bytes:byte(HEADER + system.size + 1) or -1, unpack(checksums(t, block, system)) }
  for index = HEADER + system.size + 2, system.ancillary do
    items[#items + 1] = { "fill byte", bytes:byte(index) or -1, FILLER }
  end
  local numbering = t:assume("line_numbers")
  local by_field, by_frame = numbering ~= "frame" and line, numbering ~= "field" and block.line % fifo.LINE_NUMBERS
  items[#items + 1] = { "line number", block.record.line, by_field or by_frame, by_frame or by_field }
  return items
end

--- Judges every block's IDs, count, checksum, fill and line, with one measurement for each kind.
---@param t Checks
---@param dut Device
---@param playing Playing
---@param blocks Block[]
function ancillary.judge(t, dut, playing, blocks)
  local kinds, by_name = {}, {}
  for _, block in ipairs(blocks) do
    for _, item in ipairs(wrapping(t, block, playing, dut.spec.tables)) do
      local name, found = item[1], item[2]
      if not by_name[name] then
        by_name[name] = { name = name, wrong = 0 }
        kinds[#kinds + 1] = by_name[name]
      end
      local kind = by_name[name]
      if found ~= item[3] and found ~= item[4] then
        kind.wrong = kind.wrong + 1
        kind.cause = kind.cause or ("after line %d it is %02Xh, not %02Xh"):format(block.line, found % 512, item[3])
      end
    end
  end
  for _, kind in ipairs(kinds) do
    local limits = { equals = 0, cause = kind.cause, part = { "teletext", "ancillary" }, section = "2.13.2" }
    t:measure(("blocks with a wrong %s"):format(kind.name), kind.wrong, limits)
  end
end

return ancillary
