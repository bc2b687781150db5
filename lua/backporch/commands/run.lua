local files = require("backporch.system.files")

local FIRST_COLLECTION_KIB = 16384

--- Nearly all that start-up allocates stays in use, and a collection after the fork copies every page.
local function put_off_collecting()
  local usual = collectgarbage("setpause", math.ceil(100 * FIRST_COLLECTION_KIB / collectgarbage("count")))
  collectgarbage("restart", -1) -- LuaJIT then sets its threshold by the pause
  collectgarbage("setpause", usual)
end

---@param words string[]
local function prepare(words)
  put_off_collecting()
  require("backporch.bench.virtual").enter_early(words)
end

---@param parser Parser
local function configure(parser)
  local options = require("backporch.bench.options")
  parser
    :argument("suites", "Suites by name or path, or tests as SUITE/TEST with * for any text. All by default.")
    :args("*")
  parser:option("--plan", "A plan: suites, tighter limits and retries."):argname("FILE")
  parser:option("--trace", "Write the cable's waveform."):argname("FILE.vcd")
  options.configure_timeout(parser)
  options.configure(parser)
  require("backporch.runner.reporting").configure(parser)
end

---@param args Arguments
---@param words string[]
---@return integer
local function run(args, words)
  local options = require("backporch.bench.options")
  if args.trace then
    files.check_writable(args.trace)
  end
  local bench = options.choose(args, words)
  local reporting = require("backporch.runner.reporting")
  local plan = require("backporch.plan").load(args.plan)
  local misfit = args.serial and require("backporch.plan").serial_problem(plan, args.serial)
  if misfit then
    require("backporch.errors").usage(misfit)
  end
  bench.pictures = require("backporch.reports").show_pictures(args.output)
  for _, path in ipairs(args.output) do
    files.check_not_input(path, { plan.waivers, plan.limits.file })
  end
  local waivers = args.waivers or plan.waivers
  local job = {
    bench = bench,
    plan = plan,
    suites = args.suites[1] and args.suites or plan.suites,
    waivers = waivers and require("backporch.waivers").load(waivers),
    timeout = options.timeout(args),
    trace = not args.sim and args.trace or nil,
    header = reporting.header(args),
  }
  local runner = require("backporch.runner")
  require("backporch.runner.front").hand_over()
  return reporting.conclude(runner.run(job, reporting.audience(args)), args)
end

---@type Command
return {
  example = "backporch run --chip tvp7002 --adapter ftdi://ftdi:232h/1 --pin reset=AD6 defaults access",
  prepare = prepare,
  configure = configure,
  run = run,
}
