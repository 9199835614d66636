//! The `sim73` program, as a user runs it.

mod conduct;
mod docs;
mod exec;
mod library;
mod limits;
mod recordings;
mod serve;
mod socket;
mod stored;
mod suites;
mod support;
