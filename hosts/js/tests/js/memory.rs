//! Scripts cannot use a builtin to get past the runtime's limits on memory and stack.

use crate::{context, fails, show};
use primop::{MapView, Rest, Result, builtins, library};

#[builtins(dialect = "memory")]
mod own {
    use super::*;

    #[builtin]
    fn count_bytes(buffers: Rest<&[u8]>) -> usize {
        buffers.iter().map(|buffer| buffer.len()).sum()
    }

    #[builtin]
    fn count_entries(map: MapView<'_>) -> Result<(usize, usize)> {
        Ok((map.len()?, map.entries()?.len()))
    }
}

#[test]
fn copies_of_a_buffer_count_against_the_limit() {
    let context = context(library![mod own]);
    context.runtime().set_memory_limit(16 << 20);
    let times = |count| format!("count_bytes(...Array({count}).fill(new Uint8Array(1 << 20)))");
    fails(&context, &times(100), "too large for the memory left");
    assert_eq!(show(&context, &times(4)), "4194304");
    assert_eq!(show(&context, "count_bytes(new Uint8Array(0), new ArrayBuffer(0))"), "0");
}

#[test]
fn a_map_gives_no_more_entries_than_it_holds() {
    let script = "class Endless extends Map {
            get size() { return 1000 }
            entries() { return { next: () => ({ value: [1, 2] }) } }
        }
        count_entries(new Endless([[1, 2]]))";
    assert_eq!(show(&context(library![mod own]), script), "[1, 1]");
}

#[test]
fn the_deepest_input_at_the_stack_limit_fits_two_megabytes() {
    let work = || {
        let script = r#"const text = '{"k":'.repeat(256) + 1 + '}'.repeat(256);
            function f() {
                try { return invoke(f) } catch {}
                return [bytes2var(var2bytes(str2var(text))), parse_json(text)].length
            }
            f()"#;
        assert_eq!(show(&context(primop_dialects::gdscript::LIBRARY), script), "2");
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}
