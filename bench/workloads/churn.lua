-- Tables whose keys come and go: a small set, a sliding window, and names.
local function window(size, steps)
  local live, total = {}, 0
  for i = 0, steps - 1 do
    live[i * 7] = i
    if i >= size then
      local old = (i - size) * 7
      total = total + live[old]
      live[old] = nil
    end
  end
  return total
end

local function names(count, steps)
  local keys, live, total = {}, {}, 0
  for i = 1, count do keys[i] = "enemy" .. (i - 1) end
  for i = 0, steps - 1 do
    local key = keys[i * i % 1009 % count + 1]
    local value = live[key]
    if value then
      total = total + value
      live[key] = nil
    else
      live[key] = i
    end
  end
  return total
end

print(string.format("%.0f %.0f %.0f", window(4, 2000000), window(5000, 2000000), names(500, 2000000)))
