-- A tower defence: creeps on a road, towers that pick targets, homing darts and timed effects.
local N = 9000
local sqrt = math.sqrt
local road, creeps, darts, gold, leaks = {}, {}, {}, 0, 0
local seed = 1

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function gap(a, b)
  local dx, dy = a.x - b.x, a.y - b.y
  return sqrt(dx * dx + dy * dy)
end

-- Moves something toward a point, and gives whether it has arrived.
local function approach(mover, goal, speed)
  local left = gap(mover, goal)
  if left <= speed then return true end
  mover.x = mover.x + (goal.x - mover.x) * speed / left
  mover.y = mover.y + (goal.y - mover.y) * speed / left
  return false
end

local function swap_out(list, at)
  local last = #list
  list[at] = list[last]
  list[last] = nil
end

local function advance(creep)
  local speed, effects = creep.speed, creep.effects
  for at = #effects, 1, -1 do
    local effect = effects[at]
    if effect.kind == "chill" then speed = speed * 0.8 else creep.hp = creep.hp - 0.05 end
    effect.left = effect.left - 1
    if effect.left == 0 then swap_out(effects, at) end
  end
  if approach(creep, road[creep.leg + 1], speed) then creep.leg = creep.leg + 1 end
  creep.walked = creep.walked + speed
end

local function target_of(tower)
  local best
  for i = 1, #creeps do
    local creep = creeps[i]
    if (best == nil or creep.walked > best.walked) and gap(tower, creep) < tower.range then best = creep end
  end
  return best
end

local function guard(tower)
  tower.rest = tower.rest - 1
  if tower.rest > 0 then return end
  local target = target_of(tower)
  if target == nil then return end
  tower.rest = tower.period
  darts[#darts + 1] = { x = tower.x, y = tower.y, target = target, kind = tower.kind }
end

local function land(dart)
  local target = dart.target
  target.hp = target.hp - 2.0
  if dart.kind ~= "plain" then target.effects[#target.effects + 1] = { kind = dart.kind, left = 45 } end
end

for leg = 0, 15 do road[leg + 1] = { x = 40.0 + leg * 60.0, y = 60.0 + leg % 2 * 380.0 } end
local towers = {}
for n = 0, 59 do
  local x = 20.0 + random(960)
  local y = 40.0 + random(420)
  towers[n + 1] = { x = x, y = y, range = 70.0, rest = 0, period = 20 + n % 25, kind = ({ "plain", "chill", "burn" })[n % 3 + 1] }
end
for now = 0, N - 1 do
  if now % 25 == 0 then
    local speed = 1.5 + random(10) * 0.2
    creeps[#creeps + 1] = { x = 0.0, y = 0.0, hp = 60.0 + random(160), speed = speed, leg = 0, walked = 0.0, effects = {} }
  end
  for at = #creeps, 1, -1 do
    local creep = creeps[at]
    advance(creep)
    if creep.hp <= 0 or creep.leg == 16 then
      if creep.hp <= 0 then gold = gold + 1 else leaks = leaks + 1 end
      swap_out(creeps, at)
    end
  end
  for i = 1, #towers do guard(towers[i]) end
  for at = #darts, 1, -1 do
    local dart = darts[at]
    if approach(dart, dart.target, 7.0) then
      land(dart)
      swap_out(darts, at)
    end
  end
end
print(string.format("%d %d %d", gold, leaks, #darts))
