-- Some lines of the sub-picture in an oscilloscope's record. Levels are in LSB of the standard 1.5 V range (F7), and
-- places across are fractions of YS's pulse.
local LSB = 1.5 / 255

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
  local levels, step = {}, 0.94 / parts
  for part = 1, parts do
    levels[part] = self:level(output, 0.03 + (part - 1) * step, 0.03 + part * step, first, last)
  end
  return levels
end

return Picture
