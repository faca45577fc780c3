//! Shared parts of the tests in `tests/`.
