//! Tests of the built command.

mod faults;
mod jobs;
mod parties;
mod support;
mod trial;
