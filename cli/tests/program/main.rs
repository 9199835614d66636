//! The `sim73` program, as a user runs it.

mod docs;
mod exec;
mod library;
mod recordings;
mod serve;
mod socket;
mod suites;
mod support;
