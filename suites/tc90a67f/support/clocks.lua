-- The two PLLs' clocks, on the counter.
local formats = require("backporch.formats")

local clocks = {}

clocks.NEEDS = { "source", "main_source", "counter" }
-- The datasheet gives the loops no time.
local SETTLING = 0.3

--- CKOUT's cycles in a line of the sub-picture.
---@param bench Bench
---@return number
function clocks.sub(bench)
  local line_rate = formats.get(bench.source.showing.standard).line_rate
  bench:wait(SETTLING)
  return bench.counter:frequency("CKOUT", 384 * line_rate) / line_rate
end

--- CKP's cycles in a line of the main picture.
---@param bench Bench
---@return number
function clocks.main(bench)
  bench:wait(SETTLING)
  return bench.counter:frequency("CKP", bench.board.ckp) / formats.get(bench.main_source.showing.standard).line_rate
end

return clocks
