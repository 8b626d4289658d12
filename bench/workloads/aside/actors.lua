-- A level of objects in many shapes, which update and collide through the functions in their fields.
local N = 4000
local LENGTH = 500
local min = math.min
local points, born = 0, {}
local seed = 1

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function sting(self, hero)
  hero.hp = hero.hp - 1
  self.is_gone = true
end
local function bump(self, hero) hero.hp = hero.hp - self.power end
local function feed(self, hero)
  hero.hp = hero.hp + self.ripeness % 7
  self.ripeness = 0
end
local function pay(self, _) points = points + self.worth end
local function bar(self, hero)
  if not self.is_open then hero.delay = hero.delay + 1 end
end

local function stay(_) return 0 end
local function pace(self)
  self.x = self.x + self.way
  if self.x <= self.left or self.x >= self.right then self.way = -self.way end
end
local function drift(self)
  self.x = (self.x + self.speed) % LENGTH
  self.fuse = self.fuse - 1
  if self.fuse <= 0 then self.is_gone = true end
end
local function shoot(self)
  self.charge = self.charge + 1
  if self.charge >= self.period then
    self.charge = 0
    born[#born + 1] = { update = drift, touch = sting, x = self.x, speed = 3, fuse = 40, is_gone = false }
  end
end
local function regrow(self) self.ripeness = min(self.ripeness + 1, 90) end
local function swing(self)
  self.phase = (self.phase + 1) % 30
  self.is_open = self.phase < 12
end

local function spawn(kind, x)
  if kind == 0 then
    return { x = x, way = 1, left = x - 9, right = x + 9, power = 2, update = pace, touch = bump, is_gone = false }
  elseif kind == 1 then
    return { charge = 0, period = 30 + x % 40, power = 1, is_gone = false, x = x, touch = bump, update = shoot }
  elseif kind == 2 then
    return { is_gone = false, ripeness = 0, update = regrow, x = x, touch = feed }
  elseif kind == 3 then
    return { worth = 5, touch = pay, update = stay, is_gone = false, x = x }
  elseif kind == 4 then
    return { phase = x % 30, is_open = false, x = x, is_gone = false, update = swing, touch = bar }
  end
  return { name = "chest", x = x, update = pace, way = -1, left = x - 3, right = x + 3, worth = 40, touch = pay, is_gone = false }
end

local actors = {}
for i = 1, 700 do
  local kind = random(6)
  actors[i] = spawn(kind, random(LENGTH))
end
local hero = { x = 0, hp = 0, delay = 0 }
for _ = 1, N do
  if hero.delay > 0 then hero.delay = hero.delay - 1 else hero.x = (hero.x + 1) % LENGTH end
  local kept, count = {}, 0
  for i = 1, #actors do
    local actor = actors[i]
    actor:update()
    if actor.x == hero.x then actor:touch(hero) end
    if not actor.is_gone then
      count = count + 1
      kept[count] = actor
    end
  end
  for i = 1, #born do kept[count + i] = born[i] end
  actors, born = kept, {}
end
print(string.format("%d %d %d", points, hero.hp, #actors))
