//! Agree with a Godot 3 client: decode its packet, then roll the dice that it rolled.
//!
//! The constants are what Godot 3.2.3 printed for this script:
//!
//! ```text
//! var snapshot = {"tick": 1200, "seed": 20240607, "players": [{"name": "Zoë",
//!     "at": Vector2(12.5, -3), "tint": Color(1, 0.5, 0, 1), "hand": PoolIntArray([3, 11, 7])}]}
//! print(var2bytes(snapshot).hex_encode())
//! print(hash(snapshot))
//! seed(snapshot.seed)
//! var dice = []
//! for i in 10: dice.append(randi() % 6 + 1)
//! print(dice)
//! ```

use primop::{Context, Record, Registry, Result, Value};
use primop_dialects::gdscript::{self, Color, PoolIntArray, Vector2};

const PACKET: &[u8] = b"\
    \x12\0\0\0\x03\0\0\0\x04\0\0\0\x04\0\0\0tick\x02\0\0\0\xb0\x04\0\0\x04\0\0\0\x04\0\0\0seed\
    \x02\0\0\0\xdf\xd8\x34\x01\x04\0\0\0\x07\0\0\0players\0\x13\0\0\0\x01\0\0\0\x12\0\0\0\x04\0\
    \0\0\x04\0\0\0\x04\0\0\0name\x04\0\0\0\x04\0\0\0\x5ao\xc3\xab\x04\0\0\0\x02\0\0\0at\0\0\x05\
    \0\0\0\0\0\x48\x41\0\0\x40\xc0\x04\0\0\0\x04\0\0\0tint\x0e\0\0\0\0\0\x80\x3f\0\0\0\x3f\0\0\0\
    \0\0\0\x80\x3f\x04\0\0\0\x04\0\0\0hand\x15\0\0\0\x03\0\0\0\x03\0\0\0\x0b\0\0\0\x07\0\0\0";
const HASH: u32 = 2577933521;
const DICE: [u32; 10] = [5, 3, 4, 5, 2, 4, 6, 2, 3, 4];

#[derive(Record)]
struct Snapshot {
    tick: u32,
    seed: i64,
    players: Vec<Player>,
}

#[derive(Record)]
struct Player {
    name: String,
    at: Vector2,
    tint: Color,
    hand: PoolIntArray,
}

fn main() -> Result<()> {
    let registry = Registry::builder().add(gdscript::LIBRARY).build()?;
    let mut context = Context::new();
    let mut call =
        |name, args: &[Value]| registry.lookup("gdscript", name)?.call(&mut context, args);

    let decoded = [call("bytes2var", &[PACKET.into()])?];
    assert_eq!(call("hash", &decoded)?, HASH.into());
    assert_eq!(call("var2bytes", &decoded)?, PACKET.into());

    let snapshot: Snapshot = decoded[0].to()?;
    for Player { name, at, tint, hand } in &snapshot.players {
        println!("tick {}: {name} is at {at:?} in {tint:?}, holding {:?}", snapshot.tick, hand.0);
    }
    assert_eq!(snapshot.players[0].at, Vector2 { x: 12.5, y: -3.0 });

    call("seed", &[snapshot.seed.into()])?;
    let roll = |_| Ok(call("randi", &[])?.to::<u32>()? % 6 + 1);
    let dice = (0..DICE.len()).map(roll).collect::<Result<Vec<_>>>()?;
    println!("the client rolled {dice:?}");
    assert_eq!(dice, DICE);
    Ok(())
}
