-- A state machine over tables of six shapes: matching on strings and calling function fields.
local N = 1200
local seed = 1
local damage = 0

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function walk(self) self.x = self.x + self.speed end
local function fly(self)
  local height = (self.height + 3) % 7
  self.height = height
  self.x = self.x + height
end
local function hop(self)
  local hops = self.hops + 1
  self.hops = hops
  if hops % 2 == 0 then self.x = self.x + 6 end
end

local function slash(self) return self.blade + self.hp % 3 end
local function shoot(self)
  local arrows = self.arrows
  arrows = arrows > 0 and arrows - 1 or 12
  self.arrows = arrows
  return arrows
end
local function cast(self)
  local mana = (self.mana + 7) % 20
  self.mana = mana
  return mana * 2
end
local function bite(self) return 1 + self.hp % 4 end

local function spawn(kind)
  if kind == 0 then
    return { state = "idle", hp = 40, x = 0, timer = 3, speed = 2, blade = 5, move = walk, strike = slash }
  elseif kind == 1 then
    return { x = 0, arrows = 12, speed = 3, state = "patrol", timer = 0, hp = 25, strike = shoot, move = walk }
  elseif kind == 2 then
    return { mana = 9, strike = cast, move = fly, height = 0, hp = 20, timer = 5, x = 0, state = "idle" }
  elseif kind == 3 then
    return { move = fly, timer = 0, height = 4, x = 0, state = "patrol", strike = bite, hp = 12 }
  elseif kind == 4 then
    return { hp = 30, hops = 0, strike = bite, state = "rest", move = hop, x = 0, timer = 0 }
  end
  return { timer = 8, blade = 9, hops = 1, x = 0, name = "ogre", hp = 60, move = hop, state = "idle", strike = slash }
end

local function idle(e)
  local timer = e.timer - 1
  e.timer = timer
  return timer > 0 and "idle" or "patrol"
end

local function patrol(e)
  e:move()
  if random(8) ~= 0 then return "patrol" end
  e.timer = 4
  return "chase"
end

local function chase(e)
  e:move()
  local timer = e.timer - 1
  e.timer = timer
  return timer > 0 and "chase" or "attack"
end

local function attack(e)
  damage = damage + e:strike()
  local hp = e.hp - random(6)
  e.hp = hp
  if hp >= 10 then return "attack" end
  e.timer = 3
  return "flee"
end

local function flee(e)
  e.x = e.x - 4
  local timer = e.timer - 1
  e.timer = timer
  return timer > 0 and "flee" or "rest"
end

local function rest(e)
  local hp = e.hp + 5
  e.hp = hp
  if hp < 30 then return "rest" end
  e.timer = 5
  return "idle"
end

local function update(e)
  local state = e.state
  if state == "idle" then e.state = idle(e)
  elseif state == "patrol" then e.state = patrol(e)
  elseif state == "chase" then e.state = chase(e)
  elseif state == "attack" then e.state = attack(e)
  elseif state == "flee" then e.state = flee(e)
  elseif state == "rest" then e.state = rest(e)
  end
end

local entities = {}
for i = 1, 3000 do entities[i] = spawn(random(6)) end
for _ = 1, N do
  for i = 1, #entities do update(entities[i]) end
end
local total = damage
for _, e in ipairs(entities) do total = total + e.x + e.hp end
print(string.format("%d", total))
