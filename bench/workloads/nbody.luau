-- Vector arithmetic: a sun and seven light planets on nearly circular orbits.
local N = 146000
local DT = 0.002
local SUN = 1000.0
local sqrt, floor = math.sqrt, math.floor

type Body = { pos: vector, vel: vector, mass: number }

local function advance(bodies: { Body })
  local count = #bodies
  for i, a in bodies do
    local pos, vel, mass = a.pos, a.vel, a.mass
    for j = i + 1, count do
      local b = bodies[j]
      local apart = b.pos - pos
      local squared = vector.dot(apart, apart)
      local pull = DT / (squared * sqrt(squared))
      vel += apart * (b.mass * pull)
      b.vel -= apart * (mass * pull)
    end
    a.vel = vel
  end
  for _, body in bodies do body.pos += body.vel * DT end
end

local bodies = { { pos = vector.zero, vel = vector.zero, mass = SUN } }
for i = 1, 7 do
  local radius = 12.0 + 8.0 * i
  local speed = sqrt(SUN / radius)
  local cos, sin = math.cos(i), math.sin(i)
  bodies[i + 1] = {
    pos = vector.create(radius * cos, radius * sin, 0),
    vel = vector.create(-speed * sin, speed * cos, speed * 0.02 * i),
    mass = 0.002 * i,
  }
end
for _ = 1, N do advance(bodies) end

-- Positions to the nearest ten, so that 32-bit and 64-bit floats agree.
local total = 0
for _, body in bodies do
  for _, part in { body.pos.x, body.pos.y, body.pos.z } do
    total = (total * 31 + floor(part / 10 + 0.5) + 100) % 1000000007
  end
end
print(string.format("%d", total))
