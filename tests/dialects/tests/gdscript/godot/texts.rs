//! Input for the readers: well formed, damaged, or a soup of tokens.

use crate::Session;
use crate::generate::Dice;

const SHARED_TOKENS: &str = r#"[ ] { } , , : " "a" \ \u00e9 \u12 \n \q - . e true false null nul"#;
const LITERAL_TOKENS: &str = "( ( ) ) ; # #f00 #12345678 nil inf nan -inf _ = Vector2( Vector3( \
    Color( Rect3( Matrix32( NodePath( RID( PoolIntArray( PoolByteArray( ByteArray( FloatArray( \
    RealArray( StringArray( PoolStringArray( Vector2Array( ColorArray( Vector3Array( IntArray(";

fn digits(dice: &mut Dice, most: usize) -> String {
    dice.some(most, |dice| char::from(dice.pick(b"00123456789"))).into_iter().collect()
}

pub fn numeral(dice: &mut Dice) -> String {
    let mut text = dice.pick(&["", "", "", "", "-", "-", "+", " ", "--", "\t-"]).to_owned();
    let most = dice.pick(&[2, 6, 12, 24]);
    text += &digits(dice, most);
    if dice.one_in(2) {
        text = text + "." + &digits(dice, most);
    }
    if dice.one_in(3) {
        text = text + dice.pick(&["e", "e", "e-", "e-", "e+", "E"]) + &digits(dice, 3);
    }
    text + dice.pick(&["", "", "", "", "", "", "x", ".5", "-1", " 2"])
}

pub fn hex_color(dice: &mut Dice) -> String {
    let digits = dice.some(9, |dice| char::from(dice.pick(b"0123456789abcdefABCDEF0123456789g+")));
    dice.pick(&["", "#", "#", "##"]).chars().chain(digits).collect()
}

pub fn color_name(dice: &mut Dice) -> String {
    let prefix = dice.pick(&["", "", "dark", "Light ", "web_", "medium-", "PALE."]);
    let names =
        ["red", "Green", "blue", "GRAY", "p'ink", "transparent", "PİNK", "pin\u{212a}", "é", ""];
    prefix.to_owned() + dice.pick(&names)
}

fn token(dice: &mut Dice, extra: &str) -> String {
    let tokens: Vec<_> = SHARED_TOKENS.split(' ').chain(extra.split_whitespace()).collect();
    match dice.below(6) {
        0 => numeral(dice),
        1 => dice.pick(&[" ", "\n", "\t", "\\\n", "\x01"]).to_owned(),
        _ => dice.pick(&tokens).to_owned(),
    }
}

fn damaged(dice: &mut Dice, text: &str, extra_tokens: &str) -> String {
    if dice.one_in(6) {
        return dice.some(8, |dice| token(dice, extra_tokens)).concat();
    }
    let mut chars: Vec<_> = text.chars().collect();
    for _ in 0..dice.below(3) {
        let at = dice.below(chars.len() + 1);
        match dice.below(5) {
            0 => chars.truncate(at),
            1 => drop(chars.drain(at..chars.len().min(at + 1))),
            2 => chars.insert(at, dice.char()),
            _ => drop(chars.splice(at..at, token(dice, extra_tokens).chars())),
        }
    }
    chars.into_iter().collect()
}

pub fn json(dice: &mut Dice, session: &mut Session) -> String {
    let text = match dice.below(4) {
        0 => format!("[{}]", dice.some(3, numeral).join(",")),
        _ => session.ok("to_json", &[dice.json(3)]).to().unwrap(),
    };
    damaged(dice, &text, "")
}

pub fn literal(dice: &mut Dice, session: &mut Session) -> String {
    let openings: Vec<_> = LITERAL_TOKENS.split(' ').filter(|it| it.ends_with('(')).collect();
    let text = match dice.below(6) {
        0 => format!("{}{})", dice.pick(&openings), dice.some(6, numeral).join(",")),
        1 => numeral(dice),
        _ => session.ok("var2str", &[dice.value(2)]).to().unwrap(),
    };
    damaged(dice, &text, LITERAL_TOKENS)
}

pub fn packet(dice: &mut Dice, session: &mut Session) -> Vec<u8> {
    let bytes: Box<[u8]> = session.ok("var2bytes", &[dice.value(2)]).to().unwrap();
    let mut bytes = bytes.into_vec();
    for _ in 0..dice.below(3) {
        let at = dice.below(bytes.len() + 1);
        // Headers and counts are whole words, whose high bytes hold flags.
        let (place, byte) = match dice.below(5) {
            0 => (at / 4 * 4, dice.below(28) as u8),
            1 => (at / 4 * 4 + 2, 1),
            2 => (at / 4 * 4 + 3, 0x80),
            3 => (at, dice.int() as u8),
            _ => {
                bytes.truncate(at);
                continue;
            }
        };
        match bytes.get_mut(place) {
            Some(old) => *old = byte,
            None => bytes.push(byte),
        }
    }
    bytes
}
