-- The pace of the colour search (25h).
local formats = require("backporch.formats")

local search = {}

--- A standard that neither search finds when the other is showing: BG-PAL for FSMO 2, and N-PAL for FSMO 1.
search.UNFOUND = { [2] = "pal", [1] = "pal-n" }

local FIELD = 1 / formats.get("pal").field_rate
local STEPS, LONGEST = 3, 20 * FIELD

---@param dut Device
---@return number? fields 0 if BCF stands still; nil if the host stalled
local function time_steps(dut)
  local bench, changes, last = dut.bench, {}, dut:read("bcf")
  local started = bench:now()
  local looked = started
  while #changes <= STEPS and looked - started < LONGEST do
    bench:wait(FIELD / 2)
    local system, now = dut:read("bcf"), bench:now()
    if now - looked > 0.95 * FIELD then
      return nil
    end
    changes[#changes + 1] = system ~= last and now or nil
    last, looked = system, now
  end
  return #changes > STEPS and (changes[#changes] - changes[1]) / STEPS / FIELD or 0
end

--- The fields for which BCF stays on each system, with a 50 Hz signal that the search does not find.
---@param t Checks
---@param dut Device
---@return number
function search.dwell(t, dut)
  t:rely_on("bcf_follows_search")
  dut.bench:wait(8 * FIELD)
  local fields = t:retry(10, "the host fell behind the search", function()
    return time_steps(dut)
  end)
  return fields or t:skip("the host, or the I2C rate, is too slow to read BCF once a field")
end

return search
