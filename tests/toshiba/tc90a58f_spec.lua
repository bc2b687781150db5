local common = require("tests.toshiba.common")
local runs = require("tests.core.runs")
local support = require("tests.support")

describe("the TC90A58F", function()
  it("passes a good board", function()
    local result = support.backporch("run", "--sim", "tc90a58f", "--seed", "3")
    support.assert_status(0, result)
    assert.is_true(runs.judges_pass(result.out))
    assert.falsy(result.out:find("# SKIP"))
  end)

  common.catches("tc90a58f", it, {
    { "address", "stuck-pin:TES1=0", "TES1" },
    { "access", "no-power", "SCL" },
    { "reset/a reset*", "dead-reset", "RESN" },
    { "hpll/CKSEL sets*", "swap:CKSEL1+CKSEL2", "CKSEL2" },
    { "hpll/code 7*", "pll-divider-off", "hpll" },
    { "hpll/CKPOL*", "stuck-bit:01h.0=0", "01h" },
    { "timing/HDSTA*", "stuck-bit:06h.3=0", "06h" },
    { "timing/HDSELB*", "through-late", "HDOUT" },
    { "timing/NTPAL*", "stuck-bit:09h.5=1", "09h" },
    { "timing/IHVD*", "stuck-bit:08h.7=0", "08h" },
    { "formats/each data*", "swap:GOUT2+GOUT3", "GOUT3" },
    { "formats/special 4:2:2*", "stuck-bit:00h.3=0", "00h" },
    { "formats/4:1:1*", "stuck-bit:17h.7=0", "17h" },
    { "formats/IDSEL*", "stuck-bit:19h.5=0", "19h" },
    { "filters", "stuck-bit:18h.1=0", "18h" },
    { "y-delay", "y-late", "17h" },
    { "sav-eav/PAL has sound*", "protection-bit:P3", "sav-eav" },
    { "sav-eav/NTSC has colour*", "bars-out-of-order", "2Ah" },
    { "clamp/levels*", "clamp-off:Cb", "AIN_I" },
    { "clamp/CLPSTA*", "stuck-bit:0Ch.0=0", "0Ch" },
    { "ten-bit", "ten-bit-dead", "1Ch" },
    { "high-impedance/each control*", "stuck-bit:1Bh.4=0", "1Bh" },
    { "defaults/the clock and*", "wrong-default:06h.3", "06h" },
    { "defaults/the picture", "wrong-default:17h.0", "17h" },
    { "noise-gates/HDDIRECT sets*", "stuck-bit:03h.1=1", "03h" },
    { "noise-gates/VDDIRECT's*", "wrong-default:03h.3", "03h" },
    { "noise-gates/VGATEON*", "stuck-bit:09h.4=1", "09h" },
    { "noise-gates/VGSTA*", "stuck-bit:11h.1=0", "11h" },
    { "noise-gates/*in 10h", "wrong-default:10h.3", "10h" },
    { "clamp-window/the low*", "stuck-bit:0Eh.1=0", "0Eh" },
    { "clamp-window/the default*", "wrong-default:0Dh.4", "0Dh" },
    { "field-id/ODEV sets*", "stuck-bit:13h.4=1", "13h" },
    { "field-id/ODEV sets*", "stuck-bit:12h.5=1", "12h" },
    { "field-id/VCNTCR moves*", "stuck-bit:02h.4=0", "02h" },
    { "analog-pins/APCLK*", "stuck-bit:01h.2=1", "APCLK" },
    { "analog-pins/CKPOL*", "apclk-never-inverts", "APCLK" },
  })

  it("does not blame the board for the analyser's edge, or for a wrong assumption", function()
    support.assert_status(
      3,
      support.backporch("run", "--sim", "tc90a58f", "--fault", "analyser-changing-edge", "timing")
    )
    local result = support.backporch("run", "--sim", "tc90a58f", "--assume", "hd_edge=rising", "timing")
    support.assert_status(3, result)
    support.assert_has(result.out, "--assume hd_edge=falling")
  end)

  it("passes with only the reset pin wired", function()
    local result =
      common.rewired("tc90a58f", 's/pins = .*/pins = { reset = "AD6" },/', "address", "hpll", "high-impedance")
    support.assert_status(0, result)
    support.assert_has(result.out, "the pull pin is not wired")
  end)

  it("skips the noise gates for a source without strays, and does not blame the board for a dead inserter", function()
    support.assert_status(4, common.rewired("tc90a58f", "s/strays = [^}]*},//", "noise-gates"))
    local result = common.rewired("tc90a58f", 's/inserter = \\{/& "true",/', "noise-gates")
    support.assert_status(3, result)
    support.assert_has(result.out, "stray pulses do not reach HDIN")
  end)

  it("is incomplete, not failed, with a small analyser", function()
    local result =
      support.backporch("run", "--sim", "tc90a58f", "--sim-option", "analyser=16-channel", "formats", "timing")
    support.assert_status(4, result)
  end)

  it("takes a field that spans registers by name", function()
    local script = '"$0" reg --bench "$BACKPORCH_SIM_BENCH" --reset hdsta=0x555 && '
      .. 'for at in 05h 06h; do "$BACKPORCH_SIM_PROGRAM" control register $at; done'
    local result = support.backporch("sim", "tc90a58f", "--", "sh", "-c", script, support.program)
    support.assert_status(0, result)
    assert.truthy(result.out:upper():find("EA.*A8"), result.out)
  end)

  it("refuses a read, and half of an unknown register", function()
    for word, message in pairs { hdsta = "write-only", ["hdsta=1"] = "is not known" } do
      local result = support.backporch("reg", "--sim", "tc90a58f", word)
      support.assert_status(2, result)
      support.assert_has(result.err, message)
    end
  end)
end)
