-- The built-in sort, calling back into a comparator over records.
local N = 450
local sort = table.sort
local seed = 1

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function ranks_before(a, b)
  local first, second = a.score, b.score
  if first ~= second then return first > second end
  return a.id < b.id
end

local players = {}
for id = 0, 1999 do players[id + 1] = { id = id, score = 0 } end
local total = 0
for _ = 1, N do
  for i = 1, #players do players[i].score = random(1000) end
  sort(players, ranks_before)
  for rank = 1, #players do total = total + rank * players[rank].id end
end
print(string.format("%d", total))
