-- Birds that steer by their neighbours, which they find through a grid of cells.
local N = 300
local BIRDS, CELLS, CELL = 1200, 24, 25.0
local WORLD = CELLS * CELL
local SIGHT, TOO_NEAR, TOP_SPEED = 625.0, 64.0, 3.0
local floor, max, min, sqrt = math.floor, math.max, math.min, math.sqrt
local seed = 1

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function cell_of(x) return floor(x / CELL) end

local function wrap(x)
  if x < 0 then return x + WORLD end
  return x >= WORLD and x - WORLD or x
end

local function sort_into_cells(birds, grid)
  for i = 1, #grid do
    local cell = grid[i]
    for at = #cell, 1, -1 do cell[at] = nil end
  end
  for i = 1, #birds do
    local bird = birds[i]
    local cell = grid[cell_of(bird.y) * CELLS + cell_of(bird.x) + 1]
    cell[#cell + 1] = bird
  end
end

-- Gives how many neighbours the bird has seen.
local function steer(bird, grid)
  local column, row = cell_of(bird.x), cell_of(bird.y)
  local seen, pull_x, pull_y = 0, 0.0, 0.0
  for y = max(row - 1, 0), min(row + 1, CELLS - 1) do
    for x = max(column - 1, 0), min(column + 1, CELLS - 1) do
      local cell = grid[y * CELLS + x + 1]
      for i = 1, #cell do
        local other = cell[i]
        local dx, dy = other.x - bird.x, other.y - bird.y
        local gap = dx * dx + dy * dy
        if other ~= bird and gap < SIGHT then
          seen = seen + 1
          local draw = gap < TOO_NEAR and -0.2 or 0.01
          pull_x = pull_x + (dx * draw + (other.vx - bird.vx) * 0.05)
          pull_y = pull_y + (dy * draw + (other.vy - bird.vy) * 0.05)
        end
      end
    end
  end
  if seen > 0 then bird.ax, bird.ay = pull_x / seen, pull_y / seen end
  return seen
end

local function fly(bird)
  local vx, vy = bird.vx + bird.ax, bird.vy + bird.ay
  local speed = sqrt(vx * vx + vy * vy)
  if speed > TOP_SPEED then vx, vy = vx * TOP_SPEED / speed, vy * TOP_SPEED / speed end
  bird.vx, bird.vy, bird.ax, bird.ay = vx, vy, 0.0, 0.0
  bird.x, bird.y = wrap(bird.x + vx), wrap(bird.y + vy)
end

local birds, grid = {}, {}
for i = 1, BIRDS do
  local x = random(600) + 0.5
  local y = random(600) + 0.5
  local vx = random(41) * 0.1 - 2.0
  local vy = random(41) * 0.1 - 2.0
  birds[i] = { x = x, y = y, vx = vx, vy = vy, ax = 0.0, ay = 0.0 }
end
for i = 1, CELLS * CELLS do grid[i] = {} end
local meetings = 0
for _ = 1, N do
  sort_into_cells(birds, grid)
  for i = 1, BIRDS do meetings = meetings + steer(birds[i], grid) end
  for i = 1, BIRDS do fly(birds[i]) end
end
print(string.format("%d", meetings))
