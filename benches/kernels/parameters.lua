local function total(values, count)
  local sum = 0
  for i = 1, count do sum = sum + values[i] end
  return sum
end
local function largest(values, count)
  local best = 0
  for i = 1, count do
    if values[i] > best then best = values[i] end
  end
  return best
end
local function smooth(values, count)
  for i = 2, count do values[i] = (values[i - 1] + values[i]) >> 1 end
end
local readings = {}
for i = 1, 200 do readings[i] = 0 end
return function(next)
  local readings, result = readings, 0
  for i = 1, 200 do next = (next * 25173 + 13849) & 0xFFFF; readings[i] = next >> 8 end
  for _ = 1, 10 do
    smooth(readings, 200)
    result = result + total(readings, 200) + largest(readings, 200)
  end
  return result & 0xFFFF
end
