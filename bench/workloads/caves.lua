-- Grows caves on nested grids, through small helper functions, and measures their rooms.
local N = 22
local WIDTH, HEIGHT = 120, 80
local OPEN, ROCK, FLOODED = 0, 1, 2
local seed = 1

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function is_inside(x, y) return x >= 1 and y >= 1 and x <= WIDTH and y <= HEIGHT end
local function tile(map, x, y) return is_inside(x, y) and map[y][x] or ROCK end
local function is_rock(map, x, y) return tile(map, x, y) == ROCK end

local function rocks_around(map, x, y)
  local count = 0
  for dy = -1, 1 do
    for dx = -1, 1 do
      if is_rock(map, x + dx, y + dy) then count = count + 1 end
    end
  end
  return count
end

local function scattered()
  local map = {}
  for y = 1, HEIGHT do
    local row = {}
    for x = 1, WIDTH do row[x] = random(100) < 47 and ROCK or OPEN end
    map[y] = row
  end
  return map
end

local function smoothed(map)
  local next = {}
  for y = 1, HEIGHT do
    local row = {}
    for x = 1, WIDTH do row[x] = rocks_around(map, x, y) >= 5 and ROCK or OPEN end
    next[y] = row
  end
  return next
end

local function reach(map, edge, x, y)
  if tile(map, x, y) == OPEN then
    map[y][x] = FLOODED
    edge[#edge + 1] = { x = x, y = y }
  end
end

-- Floods the room at a tile, and gives its size.
local function flood(map, x, y)
  local edge, size = {}, 0
  reach(map, edge, x, y)
  while edge[1] do
    local last = #edge
    local at = edge[last]
    edge[last] = nil
    size = size + 1
    reach(map, edge, at.x + 1, at.y)
    reach(map, edge, at.x - 1, at.y)
    reach(map, edge, at.x, at.y + 1)
    reach(map, edge, at.x, at.y - 1)
  end
  return size
end

local rooms, largest = 0, 0
for _ = 1, N do
  local map = scattered()
  for _ = 1, 4 do map = smoothed(map) end
  for y = 1, HEIGHT do
    for x = 1, WIDTH do
      if map[y][x] == OPEN then
        rooms = rooms + 1
        largest = math.max(largest, flood(map, x, y))
      end
    end
  end
end
print(string.format("%d %d", rooms, largest))
