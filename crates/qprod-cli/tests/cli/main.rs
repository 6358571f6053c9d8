//! Tests of the built command.

mod faults;
mod jobs;
mod laboratory;
mod parties;
mod support;
mod trial;
