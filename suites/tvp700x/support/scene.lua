-- Brings a signal up: the source shows it, the fixture routes it, and the chip is set for it and has settled.
local edges = require("backporch.suites.common.support.edges")
local errors = require("backporch.errors")
local formats = require("backporch.formats")
local names = require("backporch.names")
local pulses = require("backporch.suites.tvp700x.support.pulses")
local settings = require("backporch.suites.tvp700x.support.settings")
local tables = require("backporch.tables")

local scene = {}

--- What a test that watches the output pins needs.
scene.WATCHING = { "source", "capture", "board:outputs_safe" }
--- Seconds: a generator on a slow serial line and a dozen captures can outlast the usual limit.
scene.TIMEOUT = 120
scene.ROUTING = { "route0", "route1" }
scene.OUTPUTS_ON = { output_en = 0, sog_en = 0 }

--- The inputs that each position of the fixture's switch feeds.
scene.ROUTES = {
  [0] = { red_input = 1, green_input = 1, blue_input = 1, sog_input = 1, sync_input = "A" },
  { red_input = 2, green_input = 2, blue_input = 2, sog_input = 2, sync_input = "B" },
  { red_input = 3, green_input = 3, blue_input = 3, sog_input = 3, sync_input = "A" },
  { red_input = 3, green_input = 4, blue_input = 3, sog_input = 3, sync_input = "A" },
}

--- Fields whose change disturbs neither the sync processor, nor the PLL, nor the clamps.
local QUIET = {}
local QUIET_NAMES = [[
  output_en sog_en test_output_control hsop vsop hsout_width hsout_start vs_hs_align hs_bp vs_bp hs_inv vs_inv fid_pol
  sog_pol clk_pol csc_en output_code_range cbcr_order output_422 sync_en blank_en nsv avid_start avid_stop
  red_fine_gain green_fine_gain blue_fine_gain red_fine_offset green_fine_offset blue_fine_offset
  red_coarse_gain green_coarse_gain blue_coarse_gain red_coarse_offset green_coarse_offset blue_coarse_offset]]
for name in QUIET_NAMES:gmatch("%S+") do
  QUIET[name] = true
end

--- An ALC coefficient of 1/8, which settles in about 50 lines; the default takes 5000.
scene.QUICK_ALC = 3
local ALC_LINES = 100
local STEADY_LINES = 24

--- By bench, when sync was last found. Tests that share a signal need not each wait for it to settle.
local detected_at = setmetatable({}, { __mode = "k" })

---@class SceneRequest: Signal
---@field format? string the slowest progressive format that the source has, unless given
---@field pattern? string
---@field custom? table further keys for the source, such as those of a timing
---@field route? integer the position of the fixture's switch
---@field outputs? boolean turn the outputs on
---@field sync_only? boolean the test looks only at the sync status, so the PLL and clamps need not have settled
---@field set? table<string, integer> fields, over the datasheet's set-up

---@class Scene
---@field t Checks
---@field dut Device
---@field bench Bench
---@field format Format
---@field shown table what the source shows
---@field values table<string, integer> every writable field
---@field inputs table the inputs in use, as the board settings name them
local Scene = {}
Scene.__index = Scene

--- A sweep's format; or `wanted` if the source has it; or else its slowest progressive format that the chip takes.
---@param dut Device
---@param bench Bench
---@param wanted string
---@return string
function scene.format_like(dut, bench, wanted)
  if bench.point and bench.point.format then
    return bench.point.format
  end
  local best
  for _, row in ipairs(settings.rows(dut.spec, "pll")) do
    local format = formats.get(row.format)
    if bench.source:offers("format", format.name) then
      if format.name == wanted then
        return wanted
      end
      best = not format.interlaced and (not best or format.pixel_rate < best.pixel_rate) and format or best
    end
  end
  return best and best.name or wanted
end

--- Runs a part of a test that the equipment may not be up to.
---@param action function
---@return boolean done
---@return any result what it returned, or why it was skipped
function scene.unless_skipped(action, ...)
  local done, result = errors.catch("skip", action, ...)
  return done, done and result or not done and result.message or nil
end

--- The kind of sync asked for, or else the most usual one that the board and the source both have.
---@param bench Bench
---@param inputs table
---@param format Format
---@param wanted? string
---@return string
local function choose_sync(bench, inputs, format, wanted)
  local usual = format.kind == "pc" and { "separate", "composite", "green" } or { "green", "separate", "composite" }
  local wired
  for _, sync in ipairs(wanted and { wanted } or usual) do
    if sync == "green" and inputs.sog_input ~= 0 or sync ~= "green" and inputs.sync_input ~= "none" then
      if bench.source:offers("sync", sync) then
        return sync
      end
      wired = wired or sync
    end
  end
  return wired or errors.not_applicable(("the board has no input for sync of the kind '%s'"):format(wanted or "any"))
end

---@param dut Device
---@param bench Bench
---@param position integer
---@return table inputs
local function route(dut, bench, position)
  if not (dut:has("route0") and dut:has("route1")) then
    return bench.board
  end
  dut:pin("route0", position % 2 == 1)
  dut:pin("route1", position >= 2)
  return scene.ROUTES[position]
end

--- The pins on which sync comes in.
---@return string[]
function Scene:sync_pins()
  if self.shown.sync == "green" then
    return { "SOGIN_" .. self.inputs.sog_input }
  end
  local pair = self.inputs.sync_input
  return { "HSYNC_" .. pair, self.shown.sync == "separate" and "VSYNC_" .. pair or nil }
end

---@param fields number
function Scene:wait_fields(fields)
  self.bench:wait(fields / self.format.field_rate)
end

--- Why the lines are not counted: an input with no activity, or else the sync processor.
---@return Details
function Scene:undetected()
  local pins, idle = self:sync_pins(), {}
  local active = self.dut:read(self.shown.sync == "green" and { "sogd" } or { "hsd", "vsd" })
  for index, pin in ipairs(pins) do
    idle[#idle + 1] = active[index] == 0 and pin or nil
  end
  if #idle > 0 then
    local cause = "no sync reaches %s: check the source's cable, the fixture's contacts, and the board settings"
    return { part = { "sync", unpack(idle) }, section = "14h", cause = cause:format(table.concat(idle, " or ")) }
  end
  local parts = settings.parts(self.dut.spec, "lines_per_frame", "sync", self.values.clk_sel == 1 and "EXT_CLK" or nil)
  return { part = parts, section = "37h", cause = "the inputs are active, but the sync processor miscounts them" }
end

---@return boolean counted whether the sync processor counts this format's lines
---@return integer lines
function Scene:counts_lines()
  local lines = self.dut:read("lines_per_frame")
  return math.abs(lines - self.format.total_lines) <= 2, lines
end

function Scene:detect()
  local format, limit = self.format, self.dut.spec.limits.sync_detection.max
  local detected = self.bench:wait_for(limit, function()
    return self:counts_lines()
  end, 0.25 / format.field_rate)
  if not detected then
    local message = ("%s with sync '%s' was not detected within %g s"):format(format.name, self.shown.sync, limit)
    local counted = { found = select(2, self:counts_lines()) .. " lines a frame", expected = format.total_lines }
    errors.board(message, tables.merge(self:undetected(), counted))
  end
  detected_at[self.bench] = self.bench:now()
end

--- Waits for what is left of the time that the PLL and the clamps need, and for the ALC.
function Scene:rest()
  local bench = self.bench
  local left = (detected_at[bench] or bench:now()) + self.t:assume("settling_time") - bench:now()
  bench:wait(math.max(left, ALC_LINES / self.format.line_rate))
end

function Scene:settle()
  self:detect()
  self:rest()
  -- The first count may have been the last signal's.
  if not self:counts_lines() then
    self:detect()
    self:rest()
  end
end

--- Ends the test if a field does not hold what was written, since all that followed would mislead.
---@param values table<string, integer>
function Scene:confirm(values)
  local fields = names.sorted_keys(values)
  for index, found in ipairs(self.dut:read(fields)) do
    local field = fields[index]
    if found ~= values[field] then
      local parts = settings.parts(self.dut.spec, field)
      local details = { found = found, expected = values[field], part = parts, section = parts[1] }
      errors.board(field .. " does not hold what was written", details)
    end
  end
end

--- Changes fields, checks that they took, and lets the ALC follow.
---@param values table<string, integer>
function Scene:set(values)
  self.values = tables.merge(self.values, values)
  self.dut:write(values)
  self:confirm(values)
  self.bench:wait(ALC_LINES / self.format.line_rate)
end

---@param clock_edge "rising"|"falling"
---@param lines number
---@param pins? string[]
---@param optional? string[]
---@return Capture
function Scene:clocked_on(clock_edge, lines, pins, optional)
  local format = self.format
  return self.bench.capture:take {
    pins = pins,
    optional = optional,
    clock = "DATACLK",
    edge = clock_edge,
    frequency = format.pixel_rate,
    samples = math.ceil(lines * format.total_pixels),
  }
end

--- HSOUT comes out with the data and has an exact width, locked or not. Nil if it is too wrong to tell by, which is
--- for the tests to report.
---@private
---@param clock_edge "rising"|"falling"
---@return Durations?
function Scene:hsout_widths(clock_edge)
  if self.values.hs_bp ~= 0 or not self.bench.capture:sees("HSOUT") then
    return nil
  elseif clock_edge == "rising" then
    self.t:note("data changes on the falling edge at the analyser, so the rising edge is used")
  end
  local widths = self:clocked_on(clock_edge, STEADY_LINES, { "HSOUT" }):pulses("HSOUT", self.values.hsop)
  local is_near = #widths >= STEADY_LINES / 2 and math.abs(pulses.median(widths) - self.values.hsout_width) <= 1
  return is_near and widths.max - widths.min <= 2 and widths or nil
end

--- Captures some lines, a sample a clock. Data changes as DATACLK rises (Figure 1), so its fall is tried first.
---@param lines number
---@param pins? string[]
---@param optional? string[]
---@return Capture
function Scene:clocked(lines, pins, optional)
  local edge = edges.steady(self.bench, "DATACLK", "falling", function(tried)
    return self:hsout_widths(tried)
  end)
  return self:clocked_on(edge, lines, pins, optional)
end

--- Captures some lines on the analyser's own clock.
---@param lines number
---@param samples_a_line number
---@param pins string[]
---@return Capture
function Scene:timed(lines, samples_a_line, pins)
  local rate = self.format.line_rate
  return self.bench.capture:take { pins = pins, rate = math.ceil(rate * samples_a_line), seconds = lines / rate }
end

---@return number
function Scene:lines_a_field()
  return self.format.line_rate / self.format.field_rate
end

---@param t Checks
---@param dut Device
---@param bench Bench
---@param request SceneRequest
---@return Scene
function scene.start(t, dut, bench, request)
  local format = formats.get(request.format or scene.format_like(dut, bench, "640x480@60"))
  local inputs = route(dut, bench, request.route or 0)
  local sync = choose_sync(bench, inputs, format, request.sync)
  local before = bench.source.changed_at
  local wanted = { format = format.name, pattern = request.pattern, sync = sync, signal = request.signal }
  local shown = bench.source:show(tables.merge(wanted, request.custom))
  format = formats.retimed(format, shown)
  local extra = tables.merge(
    settings.multiplexers(inputs),
    { nsv = scene.QUICK_ALC },
    request.outputs and scene.OUTPUTS_ON or nil,
    request.set
  )
  local signal = { sync = sync, signal = shown.signal, external = request.external }
  local values, changed = dut:configure(format.name, signal, extra)

  local self = { t = t, dut = dut, bench = bench, format = format, shown = shown, values = values, inputs = inputs }
  setmetatable(self, Scene)
  self:confirm(changed)
  local configured_at, disturbed = bench:now(), bench.source.changed_at ~= before
  for name in pairs(changed) do
    disturbed = disturbed or not QUIET[name]
  end
  if disturbed and not request.sync_only then
    self:settle()
  elseif not request.sync_only then
    self:rest()
  elseif disturbed then
    self:detect()
    -- The last signal may have had as many lines, and the status takes two frames to follow a change.
    bench:wait(math.max(configured_at + 2.1 * format.total_lines / format.line_rate - bench:now(), 0))
  end
  return self
end

return scene
