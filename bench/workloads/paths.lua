-- A* over a walled grid of uneven ground, with a binary heap. This twin is for LuaJIT, which has no `//`.
local N = 180
local SIDE = 128
local WALL = 0
local FAR = 1000000
local STEPS = { 1, -1, SIDE, -SIDE }
local abs, floor = math.abs, math.floor
local table_new = require("table.new")
local seed = 1
local expanded = 0

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function heap_push(heap, node)
  local at, rank = #heap + 1, node.rank
  while at > 1 do
    local up = floor(at / 2)
    local parent = heap[up]
    if parent.rank <= rank then break end
    heap[at] = parent
    at = up
  end
  heap[at] = node
end

local function heap_pop(heap)
  local size = #heap
  local top, node = heap[1], heap[size]
  heap[size] = nil
  size = size - 1
  if size == 0 then return top end
  local at, rank = 1, node.rank
  while true do
    local down = at * 2
    if down > size then break end
    if down < size and heap[down + 1].rank < heap[down].rank then down = down + 1 end
    local child = heap[down]
    if rank <= child.rank then break end
    heap[at] = child
    at = down
  end
  heap[at] = node
  return top
end

-- The cost of the cheapest path, or 0 if there is none. Cells count from 1.
local function search(grid, start, goal)
  local goal_x, goal_y = goal % SIDE, floor(goal / SIDE)
  local best = table_new(SIDE * SIDE, 0)
  for cell = 1, SIDE * SIDE do best[cell] = FAR end
  best[start] = 0
  local open = { { cell = start, cost = 0, rank = 0 } }
  while open[1] do
    local node = heap_pop(open)
    local cell, so_far = node.cell, node.cost
    if cell == goal then return so_far end
    if so_far <= best[cell] then
      expanded = expanded + 1
      for i = 1, 4 do
        local near = cell + STEPS[i]
        local ground = grid[near]
        local cost = so_far + ground
        if ground ~= WALL and cost < best[near] then
          best[near] = cost
          local left = abs(near % SIDE - goal_x) + abs(floor(near / SIDE) - goal_y)
          heap_push(open, { cell = near, cost = cost, rank = cost + left })
        end
      end
    end
  end
  return 0
end

local function open_cell(grid)
  while true do
    local cell = random(SIDE * SIDE) + 1
    if grid[cell] ~= WALL then return cell end
  end
end

local grid = {}
for y = 0, SIDE - 1 do
  for x = 0, SIDE - 1 do
    local edge = x == 0 or y == 0 or x == SIDE - 1 or y == SIDE - 1
    grid[y * SIDE + x + 1] = edge and WALL or random(5)
  end
end
local total = 0
for _ = 1, N do
  local start = open_cell(grid)
  local goal = open_cell(grid)
  total = total + search(grid, start, goal)
end
print(string.format("%d %d", total, expanded))
