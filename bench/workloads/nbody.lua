-- Vector arithmetic: a sun and seven light planets on nearly circular orbits.
local N = 146000
local DT = 0.002
local SUN = 1000.0
local sqrt, floor = math.sqrt, math.floor

local function advance(bodies)
  local count = #bodies
  for i = 1, count do
    local a = bodies[i]
    local x, y, z, mass = a.x, a.y, a.z, a.mass
    local vx, vy, vz = a.vx, a.vy, a.vz
    for j = i + 1, count do
      local b = bodies[j]
      local dx, dy, dz = b.x - x, b.y - y, b.z - z
      local squared = dx * dx + dy * dy + dz * dz
      local pull = DT / (squared * sqrt(squared))
      local on_a, on_b = b.mass * pull, mass * pull
      vx, vy, vz = vx + dx * on_a, vy + dy * on_a, vz + dz * on_a
      b.vx = b.vx - dx * on_b
      b.vy = b.vy - dy * on_b
      b.vz = b.vz - dz * on_b
    end
    a.vx, a.vy, a.vz = vx, vy, vz
  end
  for i = 1, count do
    local body = bodies[i]
    body.x = body.x + body.vx * DT
    body.y = body.y + body.vy * DT
    body.z = body.z + body.vz * DT
  end
end

local bodies = { { x = 0.0, y = 0.0, z = 0.0, vx = 0.0, vy = 0.0, vz = 0.0, mass = SUN } }
for i = 1, 7 do
  local radius = 12.0 + 8.0 * i
  local speed = sqrt(SUN / radius)
  local cos, sin = math.cos(i), math.sin(i)
  bodies[i + 1] = {
    x = radius * cos, y = radius * sin, z = 0.0,
    vx = -speed * sin, vy = speed * cos, vz = speed * 0.02 * i,
    mass = 0.002 * i,
  }
end
for _ = 1, N do advance(bodies) end

-- Positions to the nearest ten, so that 32-bit and 64-bit floats agree.
local total = 0
for _, body in ipairs(bodies) do
  for _, part in ipairs({ body.x, body.y, body.z }) do
    total = (total * 31 + floor(part / 10 + 0.5) + 100) % 1000000007
  end
end
print(string.format("%d", total))
