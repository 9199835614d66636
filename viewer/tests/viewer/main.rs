//! The viewer, without a window and with one.

mod sources;
mod window;
mod without_window;
