-- Villagers that follow lists of orders, through a match on globals that are never assigned.
local N = 3000
local WALK = 0
local TURN = 1
local WAIT = 2
local LOOK = 3
local GATHER = 4
local DROP = 5
local FIGHT = 6
local FLEE = 7
local EAT = 8
local CALL = 9
local JUMP_IF_TIRED = 10
local JUMP_IF_FULL = 11
local LENGTH = 40
local ACROSS, DOWN = { 1, 0, -1, 0 }, { 0, 1, 0, -1 }
local min = math.min
local store, alarms = 0, 0
local seed = 1

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function walk(villager, steps)
  villager.x = (villager.x + 64 + ACROSS[villager.facing + 1] * steps) % 64
  villager.y = (villager.y + 64 + DOWN[villager.facing + 1] * steps) % 64
  villager.energy = villager.energy - 1
end

local function turn(villager, quarters) villager.facing = (villager.facing + quarters) % 4 end
local function rest(villager, energy) villager.energy = villager.energy + energy end
local function look(villager, sight) villager.sight = sight end
local function call(villager)
  if villager.sight > 3 then alarms = alarms + 1 end
end
local function jump(villager, order, is_due)
  if is_due then villager.next = order.target end
end

local function gather(villager, land, here, amount)
  local taken = min(land[here], amount)
  land[here] = land[here] - taken
  villager.load = villager.load + taken
end

local function drop(villager, land, here)
  store = store + villager.load
  land[here] = land[here] + 1
  villager.load = 0
end

local function flee(villager)
  turn(villager, 2)
  walk(villager, 2)
end

local function eat(villager)
  if store == 0 then return end
  store = store - 1
  rest(villager, 5)
end

local function obey(villager, land)
  local order = villager.orders[villager.next + 1]
  villager.next = (villager.next + 1) % LENGTH
  local kind, amount, here = order.kind, order.amount, villager.y * 64 + villager.x + 1
  if kind == WALK then walk(villager, amount)
  elseif kind == TURN then turn(villager, amount)
  elseif kind == WAIT then rest(villager, amount)
  elseif kind == LOOK then look(villager, land[here])
  elseif kind == GATHER then gather(villager, land, here, amount)
  elseif kind == DROP then drop(villager, land, here)
  elseif kind == FIGHT then rest(villager, 0 - villager.sight % 3)
  elseif kind == FLEE then flee(villager)
  elseif kind == EAT then eat(villager)
  elseif kind == CALL then call(villager)
  elseif kind == JUMP_IF_TIRED then jump(villager, order, villager.energy < 20)
  elseif kind == JUMP_IF_FULL then jump(villager, order, villager.load > 4)
  end
end

local land, villagers = {}, {}
for i = 1, 4096 do land[i] = random(9) end
for n = 0, 1499 do
  local orders = {}
  for i = 1, LENGTH do
    local kind = random(12)
    local amount = random(3) + 1
    orders[i] = { kind = kind, amount = amount, target = random(LENGTH) }
  end
  villagers[n + 1] = { x = n % 64, y = n % 61, facing = n % 4, energy = 30, load = 0, sight = 0, next = 0, orders = orders }
end
for _ = 1, N do
  for i = 1, #villagers do obey(villagers[i], land) end
end
local energy = 0
for i = 1, #villagers do energy = energy + villagers[i].energy end
print(string.format("%d %d %d", store, alarms, energy))
