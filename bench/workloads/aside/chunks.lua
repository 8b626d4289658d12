-- A world whose chunks come and go around its travellers, in dictionaries with built keys.
local N = 2500
local REACH, LINGER = 2, 30
local ORES = { "tin", "coal", "iron", "salt", "gold" }
local chunks, loads = {}, 0
local seed = 1

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function key_of(x, y) return x .. "," .. y end

local function chunk_at(x, y, now)
  local key = key_of(x, y)
  local chunk = chunks[key]
  if chunk == nil then
    chunk = { ore = ORES[(x * 7 + y * 3) % 5 + 1], left = 3, seen = now }
    chunks[key] = chunk
    loads = loads + 1
  end
  chunk.seen = now
  return chunk
end

local function mine(traveller, chunk)
  if chunk.left == 0 then return end
  chunk.left = chunk.left - 1
  local slot, bag = chunk.ore .. "_" .. chunk.left, traveller.bag
  bag[slot] = (bag[slot] or 0) + 1
  if bag[slot] == 4 then
    bag[slot] = nil
    traveller.coins = traveller.coins + 1
  end
end

local function travel(traveller, now)
  traveller.x = traveller.x + random(3) - 1
  traveller.y = traveller.y + random(3) - 1
  for dy = -REACH, REACH do
    for dx = -REACH, REACH do chunk_at(traveller.x + dx, traveller.y + dy, now) end
  end
  mine(traveller, chunk_at(traveller.x, traveller.y, now))
end

local function unload(now)
  for key, chunk in pairs(chunks) do
    if now - chunk.seen > LINGER then chunks[key] = nil end
  end
end

local travellers = {}
for n = 0, 23 do travellers[n + 1] = { x = 5000 + n * 20, y = 5000, coins = 0, bag = {} } end
for now = 0, N - 1 do
  for i = 1, #travellers do travel(travellers[i], now) end
  if now % 10 == 0 then unload(now) end
end
local coins = 0
for i = 1, #travellers do coins = coins + travellers[i].coins end
print(string.format("%d %d", loads, coins))
