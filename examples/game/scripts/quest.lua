local dungeon = require("dungeon")
local bestiary, cell, write = dungeon.bestiary, dungeon.cell, dungeon.journal.write

dungeon.configure({ seed = 7, healingPerMinute = 2 })
local hero = bestiary.knight(cell(0, 0), { name = "Maud" })
bestiary.troll(cell(6, 2))
bestiary.goblin(cell(2, 1))
for unit in dungeon.units() do
  write(unit.name .. ", " .. unit:describe() .. ", stands at " .. tostring(unit.at))
end

---@param unit Unit
local function loot(unit)
  write(unit.name .. " falls")
  dungeon.chest({ "potion", unit.kind .. " tooth" }):emptyInto(hero.bag)
end
dungeon.events.onDeath(loot)

local sword, claws = dungeon.dice("2d4"), dungeon.dice("1d6")
while true do
  local foe = dungeon.nearest(hero.at, function(unit) return unit.kind ~= "knight" end)
  if not foe then break end
  write(hero.name .. " walks " .. hero.at:stepsTo(foe.at) .. " steps to the " .. foe.name)
  hero.at = foe.at
  while foe.hitPoints > 0 do
    hero:suffer({ type = "wound", damage = claws() })
    foe:suffer({ type = "wound", damage = sword() })
    write(tostring(hero) .. " fights " .. tostring(foe))
  end
end

dungeon.events.offDeath(loot)
bestiary.goblin(hero.at):suffer({ type = "banish" })
hero:suffer({ type = "shove", value = { -1, 1 } })
write("a trap throws " .. hero.name .. " to " .. tostring(hero.at))

for _, potion in ipairs({ "potion", "elixir" }) do
  local hitPoints, problem = hero:drink(potion)
  write(problem or ("the " .. potion .. " brings her to " .. tostring(hitPoints)))
end

hero.bag["gold"] = 30
hero.name = "Dame " .. hero.name
dungeon.rest(150)
write(tostring(hero) .. " goes home with " .. #hero.bag .. " kinds of item")
for _, item in pairs(hero.bag) do
  write(item .. ": " .. hero.bag[item])
end
