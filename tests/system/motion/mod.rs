//! Each kind of motion, beyond the manual's listings.

mod contours;
mod following;
mod limits;
mod properties;
mod searches;
mod single_axis;
mod spaces;
mod status;
mod steppers;
