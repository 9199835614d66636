//! The `sim73` program, as a user runs it.

mod docs;
mod recordings;
mod serve;
mod suites;
mod support;
