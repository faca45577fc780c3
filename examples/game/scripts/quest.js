import { bestiary, cell, chest, configure, dice, events, journal, nearest, rest, units } from "dungeon";

configure({ seed: 7, healingPerMinute: 2 });
const hero = bestiary.knight(cell(0, 0), { name: "Maud" });
bestiary.troll(cell(6, 2));
bestiary.goblin(cell(2, 1));
for (const unit of units()) {
  journal.write(`${unit.name}, ${unit.describe()}, stands at ${unit.at}`);
}

/** @param {primop.Unit} unit */
function loot(unit) {
  journal.write(`${unit.name} falls`);
  chest(["potion", `${unit.kind} tooth`]).emptyInto(hero.bag);
}
events.onDeath(loot);

const sword = dice("2d4");
const claws = dice("1d6");
for (;;) {
  const foe = nearest(hero.at, (unit) => unit.kind !== "knight");
  if (!foe) break;
  journal.write(`${hero.name} walks ${hero.at.stepsTo(foe.at)} steps to the ${foe.name}`);
  hero.at = foe.at;
  while (foe.hitPoints > 0) {
    hero.suffer({ type: "wound", damage: claws() });
    foe.suffer({ type: "wound", damage: sword() });
    journal.write(`${hero} fights ${foe}`);
  }
}

events.offDeath(loot);
bestiary.goblin(hero.at).suffer({ type: "banish" });
hero.suffer({ type: "shove", value: [-1, 1] });
journal.write(`a trap throws ${hero.name} to ${hero.at}`);

for (const potion of ["potion", "elixir"]) {
  const [hitPoints, problem] = hero.drink(potion);
  journal.write(problem ?? `the ${potion} brings her to ${hitPoints}`);
}

hero.bag["gold"] = 30;
hero.name = `Dame ${hero.name}`;
rest(150);
journal.write(`${hero} goes home with ${hero.bag.length} kinds of item`);
for (const item of hero.bag) {
  journal.write(`${item}: ${hero.bag[item]}`);
}
