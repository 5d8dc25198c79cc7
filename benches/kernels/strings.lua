local format, find, byte = string.format, string.find, string.byte
return function(next)
  local result = 0
  for _ = 1, 100 do
    next = (next * 25173 + 13849) & 0xFFFF
    local line = "Tank level " .. format("%05d", next) .. (next & 0x4000 ~= 0 and " mm, ALARM" or " mm, ok")
    if find(line, "ALARM", 1, true) then result = result + 1 end
    for at = 1, #line do result = result + byte(line, at) end
  end
  return result & 0xFFFF
end
