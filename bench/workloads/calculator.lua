-- Scanning a long string into tokens, parsing them into a tree and evaluating it.
local N = 15
local MODULUS = 1000003
local OPERATORS = { " + ", " - ", " * " }
local NAMES = { "x", "speed", "hp", "armour" }
local SPACE, OPEN, CLOSE, STAR, PLUS, MINUS = 32, 40, 41, 42, 43, 45
local ZERO, NINE, LOWER_A, LOWER_Z = 48, 57, 97, 122
local byte, sub = string.byte, string.sub
local seed = 1

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function generate(pieces, depth)
  if depth > 0 then
    local grouped = random(2) == 0
    if grouped then pieces[#pieces + 1] = random(4) == 0 and "-(" or "(" end
    generate(pieces, depth - 1)
    pieces[#pieces + 1] = OPERATORS[random(3) + 1]
    generate(pieces, depth - 1)
    if grouped then pieces[#pieces + 1] = ")" end
  elseif random(3) == 0 then
    pieces[#pieces + 1] = NAMES[random(4) + 1]
  else
    pieces[#pieces + 1] = string.format("%d", random(10000))
  end
end

local function tokenize(text)
  local tokens, count = {}, 0
  local size = #text
  local at = 1
  while at <= size do
    local c = byte(text, at)
    if c == SPACE then
      at = at + 1
    elseif c >= ZERO and c <= NINE then
      local value = 0
      repeat
        value = value * 10 + (c - ZERO)
        at = at + 1
        c = byte(text, at)
      until not c or c < ZERO or c > NINE
      count = count + 1
      tokens[count] = { kind = "number", value = value }
    elseif c >= LOWER_A and c <= LOWER_Z then
      local start = at
      repeat
        at = at + 1
        c = byte(text, at)
      until not c or c < LOWER_A or c > LOWER_Z
      count = count + 1
      tokens[count] = { kind = "name", value = sub(text, start, at - 1) }
    else
      count = count + 1
      tokens[count] = { kind = "symbol", value = c }
      at = at + 1
    end
  end
  tokens[count + 1] = { kind = "end", value = 0 }
  return tokens
end

local function accept(parser, symbol)
  local at = parser.at
  local token = parser.tokens[at]
  if token.kind ~= "symbol" or token.value ~= symbol then return false end
  parser.at = at + 1
  return true
end

local parse_sum

local function parse_factor(parser)
  if accept(parser, MINUS) then return { kind = "negate", operand = parse_factor(parser) } end
  if accept(parser, OPEN) then
    local inner = parse_sum(parser)
    if not accept(parser, CLOSE) then error("expected )") end
    return inner
  end
  local at = parser.at
  local token = parser.tokens[at]
  parser.at = at + 1
  return { kind = token.kind, value = token.value }
end

local function parse_product(parser)
  local node = parse_factor(parser)
  while accept(parser, STAR) do
    node = { kind = "multiply", left = node, right = parse_factor(parser) }
  end
  return node
end

function parse_sum(parser)
  local node = parse_product(parser)
  while true do
    if accept(parser, PLUS) then
      node = { kind = "add", left = node, right = parse_product(parser) }
    elseif accept(parser, MINUS) then
      node = { kind = "subtract", left = node, right = parse_product(parser) }
    else
      return node
    end
  end
end

local function evaluate(node, names)
  local kind = node.kind
  if kind == "number" then
    return node.value
  elseif kind == "name" then
    return names[node.value]
  elseif kind == "add" then
    return (evaluate(node.left, names) + evaluate(node.right, names)) % MODULUS
  elseif kind == "subtract" then
    return (evaluate(node.left, names) - evaluate(node.right, names) + MODULUS) % MODULUS
  elseif kind == "multiply" then
    return (evaluate(node.left, names) * evaluate(node.right, names)) % MODULUS
  elseif kind == "negate" then
    return (MODULUS - evaluate(node.operand, names)) % MODULUS
  end
end

local pieces = {}
generate(pieces, 14)
local text = table.concat(pieces)
local total = 0
for round = 0, N - 1 do
  local tree = parse_sum({ tokens = tokenize(text), at = 1 })
  for x = 0, 3 do total = total + evaluate(tree, { x = x, speed = round, hp = 100, armour = 7 }) end
end
print(string.format("%d", total))
