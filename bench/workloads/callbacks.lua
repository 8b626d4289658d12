-- Many short calls from the host, as a game makes for each hit. The host adds up what `on_hit` gives.
local UNITS = 256
local max = math.max
local units, combo, score = {}, 0, 0

for n = 0, UNITS - 1 do units[n + 1] = { hp = 50, armour = n % 5, shield = 0, deaths = 0 } end

local function revive(unit)
  unit.deaths = unit.deaths + 1
  unit.hp = 50 + unit.deaths % 20
  unit.shield = 8
  score = score + 100 + combo
end

-- Gives the damage that was done.
local function on_hit(target, force)
  local unit = units[target % UNITS + 1]
  local damage = max(force % 17 - unit.armour, 0)
  if unit.shield > 0 then
    unit.shield = unit.shield - 1
    combo = 0
    return 0
  end
  combo = combo + 1
  unit.hp = unit.hp - damage
  if unit.hp <= 0 then revive(unit) end
  return damage
end

local function on_end(total) print(string.format("%d %d", total, score)) end

return on_hit, on_end
