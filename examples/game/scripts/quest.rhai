import "dungeon" as dungeon;

dungeon::configure(#{ seed: 7, healingPerMinute: 2 });
let hero = dungeon::bestiary::knight(dungeon::cell(0, 0), #{ name: "Maud" });
dungeon::bestiary::troll(dungeon::cell(6, 2));
dungeon::bestiary::goblin(dungeon::cell(2, 1));
for unit in dungeon::units() {
    dungeon::journal::write(`${unit.name}, ${unit.describe()}, stands at ${unit.at}`);
}

let bag = hero.bag;
let loot = |unit| {
    dungeon::journal::write(`${unit.name} falls`);
    dungeon::chest(["potion", `${unit.kind} tooth`]).emptyInto(bag);
};
dungeon::events::onDeath(loot);

let sword = dungeon::dice("2d4");
let claws = dungeon::dice("1d6");
loop {
    let foe = dungeon::nearest(hero.at, |unit| unit.kind != "knight");
    if foe == () { break; }
    dungeon::journal::write(`${hero.name} walks ${hero.at.stepsTo(foe.at)} steps to the ${foe.name}`);
    hero.at = foe.at;
    while foe.hitPoints > 0 {
        hero.suffer(#{ type: "wound", damage: claws.call_() });
        foe.suffer(#{ type: "wound", damage: sword.call_() });
        dungeon::journal::write(`${hero} fights ${foe}`);
    }
}

dungeon::events::offDeath(loot);
dungeon::bestiary::goblin(hero.at).suffer(#{ type: "banish" });
hero.suffer(#{ type: "shove", value: [-1, 1] });
dungeon::journal::write(`a trap throws ${hero.name} to ${hero.at}`);

for potion in ["potion", "elixir"] {
    let drunk = hero.drink(potion);
    dungeon::journal::write(drunk[1] ?? `the ${potion} brings her to ${drunk[0]}`);
}

hero.bag["gold"] = 30;
hero.name = `Dame ${hero.name}`;
dungeon::rest(150);
dungeon::journal::write(`${hero} goes home with ${hero.bag.len} kinds of item`);
for item in hero.bag {
    dungeon::journal::write(`${item}: ${hero.bag[item]}`);
}
