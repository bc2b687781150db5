local runs = require("tests.tvp700x.runs")
local support = require("tests.support")

local FULL = "examples/production/tvp7002-full.plan.lua"
local STANDARD = "examples/production/tvp7002.plan.lua"
local PLAIN_GENERATOR = "bench.instruments.source.can, bench.instruments.source.inserter = nil, nil"

for name, faults in pairs {
  tvp7002 = { "open-pin:VSYNC_B", "open-pin:GIN_4", "stuck-bit:3Bh.0=1", "bridge:FIDOUT+VSOUT" },
  ["tvp7002-full"] = { "stuck-pin:COAST=0", "stuck-bit:38h.3=0", "stuck-bit:38h.6=0", "stuck-bit:39h.0=1" },
} do
  describe("the production plan " .. name, function()
    local plan = ("examples/production/%s.plan.lua"):format(name)
    it("takes under a second of modelled time, beside the generator's switching", function()
      local path = support.folder() .. "/stats.json"
      support.assert_status(0, support.backporch("run", "--sim", "tvp7002", "--plan", plan, "--stats", path))
      local stats = support.json(path)
      assert.is_true(stats.modelled_time - stats.source_switching_ns / 1e9 < 1)
    end)

    for _, fault in ipairs(faults) do
      it("catches " .. fault, function()
        support.assert_status(1, runs.with_fault(fault, "--plan", plan))
      end)
    end
  end)
end

describe("the full production plan on a lesser bench", function()
  it("is incomplete with only standard formats, where the other plan passes", function()
    support.assert_status(4, runs.on({ change = PLAIN_GENERATOR }, "--plan", FULL))
    support.assert_status(0, runs.on({ change = PLAIN_GENERATOR }, "--plan", STANDARD))
  end)

  it("passes a board that does not bring out COAST, and says so", function()
    local result = runs.on({ change = "bench.pins.coast = nil" }, "--plan", FULL)
    support.assert_status(0, result)
    support.assert_has(result.out, "not applicable: the coast pin is not wired")
    assert.equal(1, runs.verdicts(result)["not-applicable"])
  end)
end)
