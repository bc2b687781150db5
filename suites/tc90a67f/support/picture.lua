-- Some lines of the sub-picture in an oscilloscope's record. Levels are in LSB of the standard 1.5 V range (F7), and
-- places across are fractions of YS's pulse.
local LSB = 1.5 / 255
-- What is left out at each end of a line.
local END = 0.03

---@class Picture
---@field rows number[][] when each line starts and ends
---@field private record ScopeRecord
local Picture = {}
Picture.__index = Picture

Picture.LSB = LSB

---@param record ScopeRecord
---@param rows number[][]
---@return Picture
function Picture.new(record, rows)
  return setmetatable({ record = record, rows = rows }, Picture)
end

--- The mean level of an output over part of some lines, or of them all.
---@param output string
---@param from number
---@param to number
---@param first? integer
---@param last? integer
---@return number
function Picture:level(output, from, to, first, last)
  local trace, sum = self.record[output], 0
  first, last = first or 1, last or #self.rows
  for index = first, last do
    local start, width = self.rows[index][1], self.rows[index][2] - self.rows[index][1]
    sum = sum + trace:mean(start + from * width, start + to * width)
  end
  return sum / (last - first + 1) / LSB
end

--- The levels in equal parts of the line, leaving out its very ends.
---@param output string
---@param parts integer
---@param first? integer
---@param last? integer
---@return number[]
function Picture:profile(output, parts, first, last)
  local levels, step = {}, (1 - 2 * END) / parts
  for part = 1, parts do
    levels[part] = self:level(output, END + (part - 1) * step, END + part * step, first, last)
  end
  return levels
end

--- The variance of the samples between two times. A Hann window keeps a step at either end from bringing jitter in.
---@param trace Trace
---@param from number
---@param to number
---@return number
local function tapered_variance(trace, from, to)
  local total, sum, squares, first, last = 0, 0, 0, trace:span(from, to)
  for index = first, last do
    local volts = trace.volts[index]
    local weight = math.sin(math.pi * (trace.start + index * trace.interval - from) / (to - from)) ^ 2
    total, sum, squares = total + weight, sum + weight * volts, squares + weight * volts ^ 2
  end
  return total > 0 and math.max(squares / total - (sum / total) ^ 2, 0) or 0
end

--- The RMS about the mean in equal parts of the line.
---@param output string
---@param parts integer
---@return number[]
function Picture:ripples(output, parts)
  local ripples = {}
  for part = 1, parts do
    local sum = 0
    for _, row in ipairs(self.rows) do
      local width = row[2] - row[1]
      local start, step = row[1] + END * width, (1 - 2 * END) * width / parts
      sum = sum + tapered_variance(self.record[output], start + (part - 1) * step, start + part * step)
    end
    ripples[part] = math.sqrt(sum / #self.rows) / LSB
  end
  return ripples
end

return Picture
