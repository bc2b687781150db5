-- Drives a virtual decoder from a shell script, by raw addresses, so that no spec or suite takes part.
local support = require("tests.support")

local shell = {}

-- The least spec by which `reg` can reach a TC90A67F.
shell.WORDS = support.file(
  "words.lua",
  [[
  name = "words", title = "16-bit registers", datasheet = "none", register_bits = 16,
  ports = { i2c = { addresses = { 0x17 } } },
  registers = { { address = 0x02, name = "status", access = "ro" } },
]]
)

local PRELUDE = [[
set -e
program=%s
reg() { "$program" reg --bench "$BACKPORCH_SIM_BENCH" --force "$@"; }
show() { "$BACKPORCH_SIM_PROGRAM" source "$@"; }
show_main() { "$BACKPORCH_SIM_PROGRAM" main_source "$@"; }
# Runs a command once the analyser is armed. The capture ends when the host then polls the analyser's stderr.
capture_round() {
  command=$1; shift
  { "$BACKPORCH_SIM_PROGRAM" capture "$@" 2>&1 >&3 | {
    read -r _; eval "$command" >&2; luajit -e 'require("posix.poll").rpoll(0, -1)'; cat >&2
  }; } 3>&1
}
capture() { capture_round : "$@"; }
level() { echo "= 0x$("$BACKPORCH_SIM_PROGRAM" control level "$1")"; }
]]

-- `bench` is CHIP[:PORT] and any flags. The result gains `values`: every number that the script read.
function shell.run(bench, script)
  local path = support.file("script.sh", PRELUDE:format(support.quote(support.program)) .. script)
  local launcher = support.quote(support.build .. "/sim/backporch-sim")
  local result = support.run(("%s %s -- sh %s"):format(launcher, bench, support.quote(path)))
  result.values = {}
  for digits in result.out:gmatch("= 0x(%x+)") do
    table.insert(result.values, tonumber(digits, 16))
  end
  return result
end

function shell.values(bench, script)
  local result = shell.run(bench, script)
  support.assert_status(0, result)
  return result.values
end

return shell
