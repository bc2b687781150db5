-- Reads the serial words on GLCO (2.12).
local formats = require("backporch.formats")

local genlock = {}

local WORD_BITS, RESET_BIT = 23, 8

---@param standard DecodedStandard
---@param lines integer
---@return table request for the analyser
function genlock.request(standard, lines)
  return {
    pins = { "GLCO" },
    clock = "SCLK",
    frequency = 2 * standard.pixel_rate,
    samples = lines * 2 * standard.pixels,
  }
end

--- Counts the control words that give the subcarrier, and the reset bits after them. Where in the line the word comes,
--- and in which bit order, is not given.
---@param capture Capture
---@param standard DecodedStandard
---@return integer words
---@return integer resets
function genlock.read(capture, standard)
  local bits, count = capture:words { "GLCO" }
  local expected = formats.get(standard.name).subcarrier / (2 * standard.pixel_rate) * 2 ^ WORD_BITS
  local forwards, backwards, words, resets = 0, 0, 0, 0
  for index = 0, count - RESET_BIT - 2 do
    forwards = (forwards * 2 + bits[index]) % 2 ^ WORD_BITS
    backwards = math.floor(backwards / 2) + bits[index] * 2 ^ (WORD_BITS - 1)
    if math.min(math.abs(forwards - expected), math.abs(backwards - expected)) < expected / 1000 then
      -- "8 clocks after" can count from the start of the last bit or from its end.
      words, resets = words + 1, resets + 1 - bits[index + RESET_BIT] * bits[index + RESET_BIT + 1]
    end
  end
  return words, resets
end

return genlock
