-- Stray pulses, pseudo-syncs and COAST, and what the virtual digitizers make of them.
local scenario = require("tests.sim.digitizers.scenario")

describe("the virtual inserter", function()
  it("puts a pulse into every line or one, and refuses what it cannot do", function()
    scenario("tc90a58f", function(rig)
      rig.show("480p59", "Raster", "SSST 1")
      local function falls(pin)
        return #rig.edges(rig.capture({ pin }, 16683, { rate = 1e6 }), 0, 0)
      end
      rig.insert("--stray hd --at 15000 --width 3000")
      assert.near(1050, falls("HDIN"), 1)
      rig.insert("--stray vd --at 15000 --width 3000 --line 100")
      assert.same({ 525, 2 }, { falls("HDIN"), falls("VDIN") })
      assert.has_error(function()
        rig.insert("--stray vd")
      end, "source: a stray pulse needs both --stray and --width\n")
      assert.has_error(function()
        rig.insert("--at -1")
      end, "source: cannot use --at -1\n")
      assert.equal(2, falls("VDIN"))
      rig.insert("")
      assert.equal(1, falls("VDIN"))
    end)
  end)
end)

describe("the virtual TVP7002", function()
  it("slices and detects pseudo-syncs", function()
    scenario("tvp7002", function(rig)
      rig.set_up("480i29")
      local function seen()
        rig.wait(0.1)
        return bit.band(rig.read(0x38), 0x40), #rig.edges(rig.capture({ "SOGOUT" }, 66733, { rate = 2e6 }), 0, 0)
      end
      local detected, pulses = seen()
      assert.equal(0, detected)
      rig.insert("--protection macrovision")
      local protected, more = seen()
      assert.equal(0x40, protected)
      assert.near(pulses + 64, more, 1)
    end)
  end)

  it("takes COAST's shorter level for the active one", function()
    scenario("tvp7002", function(rig)
      rig.set_up("720p60")
      for _, active in ipairs { false, true } do
        for _ = 1, 3 do
          rig.pin("coast", active)
          rig.pin("coast", not active)
          rig.wait(0.02)
        end
        rig.wait(0.05)
        assert.equal(active and 1 or 0, rig.read(0x14) % 2)
      end
    end)
  end)
end)

describe("the virtual TC90A58F", function()
  it("ignores pulses of under 8 clocks, unless told to take them", function()
    scenario("tc90a58f", function(rig)
      rig.show("480p59", "Raster", "SSST 1")
      rig.write(0, 1, 0x14, 0x80)
      for wire, direct in pairs { hd = 0x02, vd = 0x08 } do
        local function strays(clocks, register)
          rig.insert(("--stray %s --at 15000 --width %d"):format(wire, clocks * 37))
          rig.write(3, register)
          local words = rig.capture({ wire:upper() .. "OUT" }, 17160, { rate = 27e6 })
          return #rig.edges(words, 0, 0) > (wire == "hd" and 30 or 10)
        end
        assert.same({ false, true }, { strays(7, 0), strays(8, 0) })
        assert.same({ true, false }, { strays(2, direct), strays(2, 0x0A - direct) })
      end
    end)
  end)

  it("loses lock to a stray HD that gets through, which also resets the H counter", function()
    scenario("tc90a58f", function(rig)
      local line_rate = rig.show("480p59", "Raster", "SSST 1")
      rig.insert("--stray hd --at 15000 --width 100")
      rig.write(0x14, 0x08)
      rig.wait(0.05)
      assert.near(948, rig.count() / line_rate, 0.01)
      rig.write(3, 0x03)
      assert.is_true(rig.count() / line_rate > 1000)
      assert.near(2, rig.count(2) / line_rate, 0.01)
    end)
  end)

  it("shuts VGATE from an edge of VD to either stop point", function()
    scenario("tc90a58f", function(rig)
      rig.show("480p59", "Raster", "SSST 1")
      rig.insert("--stray vd --at 15000 --width 5000 --line 100")
      local function pulses(first, second, on)
        local points = first * 2 ^ 11 + second * 2 + on
        rig.write(0x0F, bit.rshift(points, 16), 0x10, bit.rshift(points, 8) % 256, 0x11, points % 256)
        return #rig.edges(rig.capture({ "VDOUT" }, 16684, { rate = 1e6 }), 0, 0)
      end
      assert.equal(2, pulses(101, 520, 1))
      rig.write(9, 0x94)
      assert.same({ 2, 1, 2 }, { pulses(100, 520, 1), pulses(101, 520, 1), pulses(101, 520, 0) })
      assert.same({ 2, 1, 0 }, { pulses(520, 100, 1), pulses(520, 101, 1), pulses(600, 600, 1) })
    end)
  end)

  it("exchanges its fields as ODEV passes VD, and resets its V counter as VCNTR says", function()
    scenario("tc90a58f", function(rig)
      rig.show("480i29", "Raster", "SSST 1")
      rig.write(0x14, 0x70, 2, 0x60, 3, 0x41, 5, 0xC8)
      rig.wait(0.05)
      local function lines_to_frame_pulse()
        local words = rig.capture({ "VDIN", "VDOUT", "HDIN" }, 100000, { rate = 1e6 })
        local lines, frame = rig.edges(words, 2, 0), nil
        for _, field in ipairs(rig.edges(words, 0, 0)) do
          frame = frame or (field - lines[1] + 5) % 63.552 < 10 and field or nil
        end
        return math.floor((rig.edges(words, 1, 0)[1] - frame) / 63.552 + 0.25) % 525
      end
      assert.equal(0, lines_to_frame_pulse())
      rig.write(0x13, 0xC0)
      assert.equal(0, lines_to_frame_pulse())
      rig.write(0x13, 0xD0)
      assert.equal(262, lines_to_frame_pulse())
      rig.write(0x13, 0, 2, 0x70)
      assert.equal(524, lines_to_frame_pulse())
      -- From HD's trailing edge, HDOUT comes round to just after VD.
      rig.write(2, 0x62, 5, 0xF3, 6, 0xA0)
      local before = lines_to_frame_pulse()
      rig.write(2, 0x72)
      assert.equal(before - 1, lines_to_frame_pulse())
    end)
  end)

  it("puts out APCLK, and draws more current, once its DAC is on", function()
    scenario("tc90a58f", function(rig)
      local function swing()
        -- The offset keeps every byte above a line feed, which would end the reply.
        local setup = ":CHAN1:DISP 1;:CHAN1:RANG 8;:CHAN1:OFFS 0;:TIM:RANG 1e-6;:WAV:FORM BYTE;:TRIG:SWE AUTO;:SING"
        local codes = { rig.scpi("scope", setup .. ";:WAV:SOUR CHAN1;:WAV:DATA?"):byte(11, -1) }
        return (math.max(unpack(codes)) - math.min(unpack(codes))) * 8 / 200
      end
      local amperes = tonumber(rig.scpi("meter", "MEAS:CURR?"))
      assert.near(0, swing(), 0.3)
      rig.write(2, 0xC0)
      assert.near(3.3, swing(), 0.3)
      assert.near(amperes + 0.007, tonumber(rig.scpi("meter", "MEAS:CURR?")), 1e-4)
      rig.write(1, 4)
      assert.near(1, swing(), 0.3)
    end)
  end)

  it("clamps to the mean of its window, clock by clock", function()
    scenario("tc90a58f", function(rig)
      rig.show("480i29", "Flat", "SSST 1")
      rig.write(0x14, 0x70, 0x0C, 0x0E, 0x0E, 0x41)
      rig.wait(0.05)
      for start = 0, 8, 4 do
        rig.write(0x0D, start * 16)
        local on_white = 224 + start + 32 - 244
        assert.near(16 + 0.7 / 1.32 * 256 * (1 - on_white / 32), rig.line(rig.bus("ROUT", 8), "HDOUT", 1716)[900], 1.5)
      end
    end)
  end)
end)
