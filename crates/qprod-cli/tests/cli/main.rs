//! Tests of the built command.

mod jobs;
mod support;
