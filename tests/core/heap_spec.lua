local buffer = require("string.buffer")
local ffi = require("ffi")
local process = require("backporch.system.process")
local wait = require("posix.sys.wait")

describe("the program's heap", function()
  local SLOTS = 20000

  -- One value in each kind of block: a string, a C array, and a table and a buffer that grow.
  local function make(seed)
    local size, byte = 1 + seed % (seed % 100 == 0 and 9000 or 600), seed % 251
    local made = { seed = seed, list = {}, grown = buffer.new(), array = ffi.new("uint8_t[?]", size, byte) }
    made.text = seed .. string.char(byte):rep(size)
    for index = 1, seed % 40 do
      made.list[index] = seed + index
      made.grown:put(seed)
    end
    return made
  end

  local function is_whole(made)
    local seed, filler = made.seed, ffi.string(made.array, ffi.sizeof(made.array))
    local whole = made.text == seed .. filler and filler == string.char(seed % 251):rep(#filler)
    for index = 1, seed % 40 do
      whole = whole and made.list[index] == seed + index
    end
    return whole and made.grown:tostring() == tostring(seed):rep(seed % 40)
  end

  local function churn(slots, count)
    for _ = 1, count do
      slots[math.random(SLOTS)] = make(math.random(1e6))
    end
  end

  local function damaged(slots)
    local count = 0
    for _, made in pairs(slots) do
      count = count + (is_whole(made) and 0 or 1)
    end
    return count
  end

  -- Each generation writes over what it inherits, which must change nothing for the one before.
  local function damaged_in_family(slots, generations)
    churn(slots, 1500)
    local child = generations > 1
      and process.fork(function()
        return math.min(damaged_in_family(slots, generations - 1), 1)
      end)
    churn(slots, 500)
    return (child and select(3, wait.wait(child)) or 0) + damaged(slots)
  end

  it("keeps each process's objects whole across forks", function()
    math.randomseed(1)
    assert.equal(0, damaged_in_family({}, 5))
  end)

  it("keeps objects whole as they are freed, reused and spill over from the huge pages", function()
    math.randomseed(2)
    local slots = {}
    churn(slots, 3 * SLOTS)
    assert.is_true(collectgarbage("count") > 16 * 1024)
    assert.equal(0, damaged(slots))
  end)
end)
