//! 512 builtins, and the same functions in four tables for a VM's own bindings.

use primop::Registry;
use primop_bench_shared::{Row, Side};

include!(concat!(env!("OUT_DIR"), "/medium.rs"));

/// An expression in each of the languages, which calls some of the functions.
pub const PROBE: &str = "ints_3(4, 0, 9) + floats_2(1.5, 2.0) + texts_5(\"ab\", 1)";
const ANSWER: f64 = 20.0;

/// Times making a VM with all the functions, and dropping it. The registry is made beforehand, as an
/// application's is. `probe` evaluates [`PROBE`].
pub fn making_a_vm<Vm: 'static>(
    (caller, peer): (&'static str, &'static str),
    by_primop: fn(&Registry) -> Vm,
    by_peer: fn() -> Vm,
    probe: fn(&Vm) -> f64,
) -> Row {
    let side = move |make: Box<dyn Fn() -> Vm>| -> Side {
        assert_eq!(probe(&make()), ANSWER);
        Box::new(move |count| (0..count).for_each(|_| drop(make())))
    };
    let sides = move || {
        let registry = Registry::builder().add(primop::library![mod api]).build().unwrap();
        [side(Box::new(move || by_primop(&registry))), side(Box::new(by_peer))]
    };
    Row::new(caller, "making a VM with 512 builtins", peer, sides).repeats(3)
}
