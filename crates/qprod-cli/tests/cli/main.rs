//! Tests of the built command.

mod advice;
mod article;
mod check;
mod circuits;
#[path = "../../../qprod-party/tests/support/deadline.rs"]
mod deadline;
mod drives;
mod dummies;
mod expressions;
mod expressions_between_parties;
mod faults;
mod formats;
mod jobs;
mod key_rules;
mod laboratory;
mod links;
mod mail;
mod margins;
mod matching;
mod meanings;
mod messy;
mod outputs;
mod own_family;
mod parties;
mod planning;
mod questions;
mod released;
mod results;
mod sealed;
mod sealed_faults;
mod sizes;
mod support;
mod tables;
mod tables_live;
mod trial;
mod workbooks;
