-- A card game played many times: shuffles, hands, and effects that are closures listening for events.
local N = 9000
local max, remove = math.max, table.remove
local seed = 1

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function listen(player, event, listener)
  local list = player.listeners[event]
  if not list then
    list = {}
    player.listeners[event] = list
  end
  list[#list + 1] = listener
end

local function announce(player, name, event)
  local list = player.listeners[name]
  if not list then return event end
  for i = 1, #list do list[i](event) end
  return event
end

local function hurt(player, amount)
  local event = announce(player, "hurt", { amount = amount })
  player.life = player.life - max(event.amount, 0)
end

local function strike(amount) return function(_, foe) hurt(foe, amount) end end
local function mend(amount) return function(own, _) own.life = own.life + amount end end
local function ward(charges)
  return function(own, _)
    local left = charges
    listen(own, "hurt", function(event)
      if left == 0 then return end
      left = left - 1
      event.amount = event.amount - 2
    end)
  end
end
local function curse(amount)
  return function(_, foe) listen(foe, "turn", function(_) hurt(foe, amount) end) end
end

local function new_player(cards)
  local deck = {}
  for i = 1, #cards do deck[i] = cards[i] end
  for at = #deck, 2, -1 do
    local other = random(at) + 1
    deck[at], deck[other] = deck[other], deck[at]
  end
  return { life = 40, deck = deck, hand = {}, listeners = {} }
end

-- The place of the dearest card that can be paid for, or nil.
local function choice(hand, mana)
  local best
  for at = 1, #hand do
    local cost = hand[at].cost
    if cost <= mana and (not best or cost > hand[best].cost) then best = at end
  end
  return best
end

local function take_turn(own, foe, mana)
  announce(own, "turn", { mana = mana })
  local hand, deck = own.hand, own.deck
  for _ = 1, 2 do
    if deck[1] then hand[#hand + 1] = remove(deck) end
  end
  while true do
    local at = choice(hand, mana)
    if not at then break end
    local card = remove(hand, at)
    mana = mana - card.cost
    card.play(own, foe)
  end
end

local cards = {}
for n = 0, 29 do
  local cost, kind = n % 4 + 1, n % 6
  local play = kind == 3 and mend(cost) or kind == 4 and ward(cost) or kind == 5 and curse(1) or strike(cost + 1)
  cards[n + 1] = { cost = cost, play = play }
end
local wins, turns = 0, 0
for _ = 1, N do
  local first = new_player(cards)
  local second = new_player(cards)
  local round = 0
  while first.life > 0 and second.life > 0 do
    round = round + 1
    take_turn(first, second, round)
    take_turn(second, first, round)
  end
  if first.life > second.life then wins = wins + 1 end
  turns = turns + round
end
print(string.format("%d %d", wins, turns))
