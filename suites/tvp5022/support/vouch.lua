-- An analyser that samples just as the data changes spoils every clocked capture, and that must not fail the board.
local decoder = require("backporch.suites.tvp5022.support.decoder")
local errors = require("backporch.errors")
local picture = require("backporch.suites.tvp5022.support.picture")
local video = require("backporch.video")

local LINES = 12

local tried = setmetatable({}, { __mode = "k" })

--- Only BT.656 has known words to tell by.
---@param t Checks
---@param dut Device
---@return table? diagnosis
local function diagnose(t, dut)
  picture.require_pins(dut.bench, picture.BT656)
  local standard = decoder.standard(dut.bench)
  decoder.start(t, dut, standard)
  dut:enable_outputs(picture.BT656.code)
  dut.bench:wait(t:assume("picture_settling"))
  return video.analyse(picture.take(dut, standard, picture.BT656, LINES), { bus = picture.Y }).diagnosis
end

--- A suite's setup: looks once a run, and leaves any fault of the board for the tests to find.
---@param t Checks
---@param dut Device
---@param bench Bench
return function(t, dut, bench)
  if tried[bench] or not (bench.board.outputs_safe and bench:has("capture")) then
    return
  end
  tried[bench] = true
  local looked, result = errors.try(diagnose, t, dut)
  if not looked and (result.kind == "bench" or result.kind == "aborted" or result.kind == "usage") then
    error(result, 0)
  elseif looked and result and result.kind == "edge" then
    errors.bench("the analyser's clocked captures cannot be judged", { cause = result.cause })
  end
end
