local classes = {}
for i = 1, 32 do classes[i] = 0 end
return function(seed)
  local classes, fullest = classes, 0
  for i = 1, 32 do classes[i] = 0 end
  for _ = 1, 500 do
    seed = (seed * 25173 + 13849) & 0xFFFF
    local class = (seed >> 11) + 1
    classes[class] = classes[class] + 1
  end
  for i = 1, 32 do
    if classes[i] > fullest then fullest = classes[i] end
  end
  return fullest
end
