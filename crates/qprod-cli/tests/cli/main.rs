//! Tests of the built command.

mod faults;
mod formats;
mod jobs;
mod laboratory;
mod outputs;
mod parties;
mod support;
mod trial;
mod workbooks;
