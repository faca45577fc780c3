//! A static and a shared library of all the shipped dialects. `wrapi.c` uses it.

use primop::Registry;

primop_c::export_registry!(
    shipped_registry,
    Registry::builder().add(primop_dialects::LIBRARY).build()
);
