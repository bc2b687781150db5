-- What a TVP5022 can do beyond reads and writes: these become methods of `dut`.
local errors = require("backporch.errors")
local microcode = require("backporch.suites.tvp5022.support.microcode")

local device = {}

local START = 0x7F
local LAST_VIDEO_REGISTER = 0x1A

--- Halts the processor and fills its program RAM from the start (2.6.4).
---@param image string
function device:write_program(image)
  self.bus.known[START] = nil
  self:write_stream("program_write", image)
end

--- Halts the processor and reads its program RAM from the start (2.6.5).
---@param count integer
---@return string
function device:read_program(count)
  self.bus.known[START] = nil
  return self:read_stream("program_read", count)
end

--- Loads an image and reads it back.
---@param image string
---@return integer wrong bytes
---@return Details? first
function device:verify_program(image)
  self:write_program(image)
  local found, wrong, first, high, low = self:read_program(#image), 0, nil, 0, 0
  for index = 1, #image do
    local written, read = image:byte(index), found:byte(index)
    if written ~= read then
      wrong, first = wrong + 1, first or index
      high, low = bit.bor(high, bit.band(read, bit.bnot(written))), bit.bor(low, bit.band(written, bit.bnot(read)))
    end
  end
  local cause = "first at byte %d; bits %02Xh came back high and %02Xh low: program RAM, or the file is too long for it"
  return wrong,
    first and {
      found = ("%02Xh"):format(found:byte(first)),
      expected = ("%02Xh"):format(image:byte(first)),
      cause = cause:format(first - 1, high, low),
      part = { "microcode", "7Eh", "8Eh" },
      section = "2.6.4, 2.6.5",
    }
end

function device:start_processor()
  self:write { processor_start = 0 }
  self:delay(self.spec.reset.recovery)
end

--- Loads and checks the board's microcode, and leaves the processor halted.
function device:load_microcode()
  local path = self.bench.board.microcode or errors.skip("needs the board setting microcode")
  local wrong, details = self:verify_program(microcode.read(path))
  if wrong > 0 then
    errors.board(("%d bytes of the microcode read back wrong"):format(wrong), details)
  end
end

--- Loads and starts it, unless that has been done since the last reset.
function device:boot()
  if not self.bus.known[START] then
    self:load_microcode()
    self:start_processor()
  end
end

--- Decodes composite video from that input with the internal converters.
---@param input? string the first that the source feeds, unless given
function device:select_input(input)
  self:write(self.spec.tables.inputs[input or self.bench.board.inputs[1]])
end

--- Turns off and empties the VBI data processor, and clears its interrupts.
function device:quiet_vbi()
  self:write { processing = 0, error_filtering = 0, ttx_control = 0, line_enable = 0, interrupt_enable = 0 }
  self:write { interrupt_threshold = 0x05, interrupt_line_number = 0x38, fifo_to_host = 1, fifo_reset = 1 }
  self:write { interrupt_status = 0x7F, interrupt_configuration = 0 }
end

--- A running decoder on the source's input, with the picture controls at their defaults and the video outputs off.
function device:configure()
  self:boot()
  local values = {}
  for _, register in ipairs(self.spec.registers) do
    values[register.address] = register.address <= LAST_VIDEO_REGISTER and register.default or nil
  end
  values[0x00], values[0x02] = nil, 0
  self:write(values)
  self:select_input()
  self:quiet_vbi()
end

--- Resets the chip and starts it on the source's input, leaving all the defaults that it can.
function device:restart()
  self:reset()
  self:boot()
  local input = self.spec.tables.inputs[self.bench.board.inputs[1]]
  self:write {
    input_select = input.input_select ~= 0 and input.input_select or nil,
    channel_select = input.channel_select,
  }
end

--- Opens the gates of Table 2-18 other than 03h.
function device:open_yuv_gates()
  self:write { yuv_gate = 1 }
  if self:has("oeb") then
    self:pin("oeb", true)
  end
end

--- Turns on the video and sync outputs.
---@param format? integer the code for 0Dh; as it is unless given
function device:enable_outputs(format)
  self:write { output_format = format, yuv_enable = 1, sync_enable = 1 }
  self:open_yuv_gates()
end

return device
