//! The Rust half of the page, which runs in a browser's worker. `page/` has the other half.
//!
//! The page gives [`answer`] one request as JSON, and then discards the worker. So nothing is kept from
//! one request to the next, and each names all its files, which `host` reads and writes.
//!
//! | Module | Holds |
//! |---|---|
//! | `files` | What a dropped file is, its first rows, and new identities |
//! | `job` | Writing and describing a job |
//! | `steps` | A party's check, and its steps with sealed files |
//! | `result` | The result, to show and to save |
//! | `record` | Spent invitations and epsilon, which the page stores |
//! | `options`, `labels`, `wording` | Options as a form has them, and the page's words |
//! | `memory` | The limit on memory |

mod files;
mod host;
mod job;
mod labels;
mod memory;
mod options;
mod record;
mod result;
mod steps;
mod wording;

use qprod_base::{Error, Result, invalid};
use qprod_lab::explain::explain;
use serde::Deserialize;
use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Request {
    Catalogue {},
    Explain { field: String, a: String, b: String },
    Keygen {},
    Sort { file: host::HeldFile },
    Preview { input: files::Input },
    Values { input: files::Input, column: String },
    Draft(job::Draft),
    Describe { job: job::JobFiles },
    Survey(steps::Seat),
    Check(steps::Sending),
    Send(steps::Sending),
    Combine(steps::Seat),
    Receive(result::Receiving),
}

impl Request {
    fn answer(self) -> Result<Value> {
        match self {
            Self::Catalogue {} => options::catalogue(),
            Self::Explain { field, a, b } => {
                let shown = explain(field.parse()?, &a.parse()?, &b.parse()?, &Default::default())?;
                Ok(shown.to_string().into())
            }
            Self::Keygen {} => files::keygen(),
            Self::Sort { file } => files::sort(&file),
            Self::Preview { input } => input.preview(),
            Self::Values { input, column } => input.values(&column),
            Self::Draft(draft) => draft.make(),
            Self::Describe { job } => job.describe(),
            Self::Survey(seat) => seat.survey(),
            Self::Check(sending) => sending.check(),
            Self::Send(sending) => sending.send(),
            Self::Combine(seat) => seat.combine(),
            Self::Receive(receiving) => receiving.receive(),
        }
    }
}

/// Answers a `request` within so many bytes of `memory`. The reply has `done` or else `refused`.
#[wasm_bindgen]
pub fn answer(request: &str, memory: f64) -> String {
    memory::set_limit(memory as usize);
    std::panic::set_hook(Box::new(|panic| {
        let foreseen = qprod_io::meaning_of_panic();
        host::last_words(&refusal(foreseen.unwrap_or_else(|| own_fault(panic))));
    }));
    let request = serde_json::from_str(request).map_err(own_fault);
    match request.and_then(Request::answer) {
        Ok(done) => json!({ "done": done }).to_string(),
        Err(error) => refusal(error),
    }
}

/// The reply to a request that has stopped with no last words, as it does when memory runs out.
#[wasm_bindgen]
pub fn after_a_trap(cause: &str) -> String {
    refusal(own_fault(cause))
}

fn refusal(error: Error) -> String {
    json!({ "refused": wording::problem(&memory::exhaustion().unwrap_or(error)) }).to_string()
}

fn own_fault(cause: impl std::fmt::Display) -> Error {
    invalid!(
        "the page has a fault of its own ({cause}), and nothing was sent or spent; try again, and if it recurs report it and use the qprod command"
    )
}
