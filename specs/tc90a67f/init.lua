-- Toshiba TC90A67F picture-in-picture processor, from its preliminary datasheet. "F6" is section 6 of its "Function".
local DESCRIPTION = "The descriptions are the fuller of the two; either preset passes"

-- stylua: ignore
return {
  name = "tc90a67f",
  title = "PAL/NTSC picture-in-picture processor",
  datasheet = "TC90A67F (preliminary)",
  family = "tc90a67f",
  suites = { "byte-order", "access", "reset", "status", "colour", "sync", "captions", "pip", "defaults",
    "dividers", "thresholds", "levels", "tint", "filters", "geometry", "memory", "presets" },
  register_bits = 16,

  ports = { i2c = { addresses = { 0x17 } } },
  pins = {
    reset = { name = "RESET", active = "low", number = 44 },
    pipen = { name = "PIPEN", active = "high", number = 49, idle = true },
  },
  reset = { pulse = 1e-3, after_power = 20e-3, recovery = 1e-3, section = "Pin 44", ours = true },
  registers = include("registers.lua"),
  supplies = {
    VDD = { nominal = 3.3, min = 3.0, max = 3.6, absolute_max = 4.5, section = "Recommended Operating Conditions",
      pins = { "VDD", "AVDD" } },
  },
  temperature = { min = -10, max = 70, absolute_min = -55, absolute_max = 125, section = "Maximum Ratings" },
  limits = {
    VDD_current = { typical = 0.16, max = 0.23, unit = "A", section = "DC Characteristics" },
    settling = { max = 3, unit = "s", ours = true, text = "For lock and the colour search, after a change" },
    sync_rate_error = { min = -1, max = 1, unit = "%", ours = true, text = "The source's own error is part of this" },
    height_offset = { min = -2, max = 2, unit = "lines", section = "F6", ours = true },
  },
  tables = {
    -- BCF's and FSSEL's code for each colour system, and the FSMO search that finds it.
    systems = {
      { standard = "ntsc", title = "M-NTSC", code = 2, search = 1, pal = 0 },
      { standard = "pal", title = "BG-PAL", code = 3, search = 1, pal = 1 },
      { standard = "pal-m", title = "M-PAL", code = 1, search = 2, pal = 1 },
      { standard = "pal-n", title = "N-PAL", code = 0, search = 2, pal = 1 },
    },
  },

  board = {
    ckp = { default = 24e6, choices = { 24e6, 48e6 }, text = "The clock on CKP in Hz, as CKPSEL is strapped" },
    phd = { default = "positive", choices = { "positive", "negative" }, text = "The polarity of the pulses on PHD" },
    pvd = { default = "negative", choices = { "positive", "negative" }, text = "The polarity of the pulses on PVD" },
    dac_range = { default = 1.5, text = "VDD less VREFD, in volts" },
    cvref_line = { default = 0,
      text = "The line of the first field on which CVREF starts, from a good board; 0 if unknown" },
    captions_odd = { file = true, text = "Caption pairs that must come back from the first field" },
    captions_even = { file = true, text = "Caption pairs that must come back from the second field" },
  },
  assumptions = {
    byte_order = { value = "high-first", choices = { "high-first", "low-first" },
      text = "Which byte of a register goes first on the bus" },
    read = { value = "repeated-start", choices = { "repeated-start", "stop-start", "no-subaddress" },
      text = "Whether a read takes a sub-address, and how" },
    auto_increment = { value = false, choices = { false, true },
      text = "Whether the sub-address advances in a transfer" },
    max_rate = { value = 100000, text = "The top I2C rate in Hz; the datasheet gives none" },
  },
  rules = {
    { less = { "kilon", "kiloff" }, text = "KILON must be below KILOFF", section = "22h" },
    { less = { "ntson", "ntsoff" }, text = "NTSON must be below NTSOFF", section = "23h" },
  },
  errata = {
    { section = "1Eh", printed = "YSDLY presets to 0 in the bus map and 1 in its description", use = "1",
      why = DESCRIPTION },
    { section = "1Fh", printed = "PFLDREV and RGBON preset to 0 in the bus map and 1 in their descriptions", use = "1",
      why = DESCRIPTION },
    { section = "25h", printed = "FSSTM presets to 1 in the bus map and 2 in its description", use = "2",
      why = DESCRIPTION },
    { section = "27h", printed = "SLVFIX presets to 1 in the bus map and 0 in its description", use = "0",
      why = DESCRIPTION },
    { section = "29h", printed = "Bits 15-13 are fixed at 100 in the bus map and 011 in the description", use = "011",
      why = "The description spells out each bit" },
    { section = "14h", printed = "PVSN's preset is 100110001", use = "99h",
      why = "It has eight bits, and the bus map says 99" },
    { section = "22h to 24h", printed = "63 is the maximum of seven-bit fields", use = "127",
      why = "PIDREF's own preset is 118, and 21h says 127" },
    { section = "1Dh", printed = "YGOS is D15, D10", use = "D15 to D10", why = "It has six bits" },
    { section = "F6", printed = "PVSN, PVSP, PVWN and PVWP go by the sub-picture's field rate",
      use = "The main picture's",
      why = "12h to 15h, and they count the main picture's lines" },
    { section = "20h", printed = "CHLOADP is for the main picture", use = "The sub-picture",
      why = "Its twin CHLOADN is, and PHC divides the main picture's clock" },
    { section = "Pin 43", printed = "VCHIP is an input", use = "An output", why = "Its own text, and Note 3" },
    { section = "Features", printed = "626-50 Hz", use = "625 lines", why = "ITU-R BT.470" },
    { section = "F2, F10, Bus Map", printed = "WNINV, MTXCR, PVSIN, PHE0, YSDLYS, SELPLOOP and CCDDATA",
      use = "WVINV, MTXCB, PVSN, PHW0, YSDLY, SELFLOOP and CCDATA; the others work too",
        why = "They name the same bits" },
  },
  requirements = include("requirements.lua"),
}
