-- Stray pulses on HDIN and VDIN, and which of them reach HDOUT and VDOUT.
local errors = require("backporch.errors")
local names = require("backporch.names")

local gate = {}

local SPIKE_RATE, GATE_RATE = 24e6, 1e6
-- Once a field, so that a spike that is taken for HD does not drag the HPLL out of its range.
local SPIKE_LINE = 100
local SPIKE_FIELDS, GATE_FRAMES = 1.05, 2.1
-- Clocks; a real sync pulse is over a hundred.
local LONGEST_SPIKE = 32
-- The gate's pulses start and end on these parts of a line.
local PARTS = 8
-- Seconds by which an edge of VDOUT may seem to come before its cause.
local SKEW = 3e-6

---@param pin string
local function no_strays(pin)
  errors.bench("the source's stray pulses do not reach " .. pin, {
    cause = "check the inserter, and that the board's sync path passes pulses of 150 ns",
  })
end

--- Puts a spike of so many clocks on a wire.
---@param rig Rig
---@param wire "hd"|"vd"
---@param clocks number
function gate.show_spike(rig, wire, clocks)
  local at, width = math.floor(1e9 / rig.format.line_rate / 4), math.floor(1e9 * clocks / rig.frequency)
  rig:show { stray = wire, stray_at = at, stray_width = width, stray_line = SPIKE_LINE }
end

--- Whether a field's spike comes out.
---@param rig Rig
---@param wire "hd"|"vd"
---@return boolean
function gate.spike_passes(rig, wire)
  local input, output = wire:upper() .. "IN", wire:upper() .. "OUT"
  local seconds = SPIKE_FIELDS / rig.format.field_rate
  local capture = rig.bench.capture:take { pins = { input, output }, rate = SPIKE_RATE, seconds = seconds }
  local function has_spike(pin)
    local widths = capture:pulses(pin, 0)
    return #widths > 0 and widths.min * rig.frequency < LONGEST_SPIKE
  end
  -- An input with no pulses at all is stuck, and that is the board's doing.
  if capture:edges(input)[1] and not has_spike(input) then
    no_strays(input)
  end
  return has_spike(output)
end

--- Puts a pulse on VDIN in every line, clear of both places where the real VD starts and ends.
---@param rig Rig
function gate.show_train(rig)
  local part = math.floor(1e9 / rig.format.line_rate / PARTS)
  rig:show { stray = "vd", stray_at = 2 * part, stray_width = part }
end

--- The different lengths of VDOUT's low and high stretches, counted in edges of VDIN so that no clock's error matters.
---@param capture Capture
---@param sent integer[] VDIN's edges
---@param passed integer[] VDOUT's
---@return string
local function lengths(capture, sent, passed)
  local found, level, count, last = {}, capture:level("VDOUT", 0), 0, nil
  for _, position in ipairs(passed) do
    while (sent[count + 1] or math.huge) <= position + SKEW * capture.rate do
      count = count + 1
    end
    if last then
      found[("%s for %d edges"):format(level == 0 and "low" or "high", count - last)] = true
    end
    level, last = 1 - level, count
  end
  return next(found) and table.concat(names.sorted_keys(found), ", ") or "no pulses"
end

--- What the gate makes of the train, in words that are the same whenever it is the same.
---@param rig Rig
---@return string pattern
---@return number share of VDIN's edges that VDOUT has
function gate.pattern(rig)
  local lines = GATE_FRAMES * rig.format.total_lines
  local request = { pins = { "VDIN", "VDOUT" }, rate = GATE_RATE, seconds = lines / rig.format.line_rate }
  local capture = rig.bench.capture:take(request)
  local sent, passed = capture:edges("VDIN"), capture:edges("VDOUT")
  if #sent == 0 then
    errors.board(
      "VDIN has no pulses",
      { part = "VDIN", cause = "check the board's sync path and the fixture's contact" }
    )
  elseif #sent < lines then
    no_strays("VDIN")
  end
  return lengths(capture, sent, passed), #passed / #sent
end

return gate
