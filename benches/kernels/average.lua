local window = {}
for i = 1, 16 do window[i] = 0.0 end
return function(next)
  local window, sum, result = window, 0.0, 0
  for i = 1, 16 do window[i] = 0.0 end
  for i = 0, 1999 do
    next = (next * 25173 + 13849) & 0xFFFF
    local value, slot = (next >> 4) * 0.25 + 4.0, (i & 15) + 1
    sum = sum + (value - window[slot])
    window[slot] = value
    result = result + sum // 16.0
  end
  return result & 0xFFFF
end
