//! Standard error: the progress bar, warnings, notes and the summary.

use indicatif::{ProgressBar, ProgressStyle};
use qprod_base::text::grouped;
use qprod_base::{CommandWording, Notes, Progress, Result, counted};
use qprod_data::numbers::Embedding;
use qprod_field::{Block, short_form};
use qprod_io::harmless;
use qprod_protocol::result::{Outcome, Sink};
use serde_json::Value;
use std::io::{IsTerminal, Write};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// How long work goes on before its bar is first drawn, so that short work shows none.
const FIRST_DRAW: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);

/// Writes a line to standard error. A failure to write is ignored, since there is nowhere to report
/// it.
pub fn say(line: &str) {
    let _ = writeln!(std::io::stderr(), "{}", harmless(line));
}

pub struct Console {
    quiet: bool,
    bar: ProgressBar,
    pub progress: Arc<Progress>,
    pub notes: Notes,
}

impl Console {
    /// Runs `work`, drawing its progress if standard error is a terminal.
    pub fn with<T>(quiet: bool, work: impl FnOnce(&Self) -> T) -> T {
        let bar = ProgressBar::no_length();
        let beside_warnings = bar.clone();
        let notes = Notes::with_listener(move |warning| {
            beside_warnings
                .suspend(|| say(&format!("warning: {}", warning.worded(&CommandWording))));
            Ok(())
        });
        let console = &Self { quiet, bar, progress: Arc::default(), notes };
        std::thread::scope(|scope| {
            let (_running, ended) = mpsc::channel::<()>();
            if !quiet && std::io::stderr().is_terminal() {
                scope.spawn(move || {
                    let mut pause = FIRST_DRAW;
                    while ended.recv_timeout(std::mem::replace(&mut pause, REDRAW))
                        == Err(RecvTimeoutError::Timeout)
                    {
                        console.draw();
                    }
                });
            }
            let outcome = work(console);
            console.end_progress();
            outcome
        })
    }

    fn draw(&self) {
        let (stage, done, total) = self.progress.current();
        if stage.is_empty() || self.bar.is_finished() {
            return;
        }
        if self.bar.message() != stage {
            self.bar.reset_eta();
        }
        let template = match (total, done) {
            (0, 0) => "{spinner} {msg}",
            (0, _) => "{spinner} {msg}: {human_pos}",
            _ => "{msg} {wide_bar} {percent}%, {eta} left",
        };
        self.bar.set_style(ProgressStyle::with_template(template).expect("a fixed template"));
        self.bar.update(|state| {
            state.set_len(total);
            state.set_pos(done);
        });
        self.bar.set_message(stage);
    }

    /// Removes the bar for good, before a result goes to the same terminal.
    pub fn end_progress(&self) {
        self.bar.finish_and_clear();
    }

    /// Wraps a sink, so that the bar ends before any products go to the same terminal.
    pub fn beside<'a>(&'a self, sink: &'a mut dyn Sink) -> impl Sink + 'a {
        BesideBar { console: self, sink }
    }

    pub fn tell(&self, line: &str) {
        if !self.quiet {
            self.bar.suspend(|| say(line));
        }
    }

    /// Adds the warnings to what `--json` prints.
    pub fn with_warnings(&self, mut facts: Value) -> Value {
        facts["warnings"] = self.notes.worded_warnings(&CommandWording).into();
        facts
    }

    pub fn tell_notes(&self) {
        for note in self.notes.take() {
            self.tell(&format!("note: {}", note.worded(&CommandWording)));
        }
    }
}

struct BesideBar<'a> {
    console: &'a Console,
    sink: &'a mut dyn Sink,
}

impl Sink for BesideBar<'_> {
    fn start(&mut self, embedding: &Embedding, rows: u64) -> Result<()> {
        if self.is_live() && std::io::stdout().is_terminal() {
            self.console.end_progress();
        }
        self.sink.start(embedding, rows)
    }

    fn write(&mut self, embedding: &Embedding, products: &Block) -> Result<()> {
        self.sink.write(embedding, products)
    }

    fn is_live(&self) -> bool {
        self.sink.is_live()
    }
}

/// The pairs of each dimension, their worth in qubits, and the bits that pads would send.
pub fn cost_text(outcome: &Outcome) -> String {
    let mut kinds = Vec::new();
    for (dimension, pairs) in outcome.cost.by_dimension() {
        kinds.push(format!("{} of dimension {}", counted(pairs, "pair"), short_form(dimension)));
    }
    let mut text = if kinds.is_empty() { "0 pairs".into() } else { kinds.join(" and ") };
    let totals = [outcome.cost.qubits(), outcome.cost.pad_bits()];
    match (&outcome.extent, totals.map(|total| outcome.per_product(total))) {
        (Some((field, rows)), [Some(qubits), Some(bits)]) => {
            let products = counted(*rows, "product");
            text += &format!(
                " for {products} in {field}: {qubits:.2} qubits' worth each, where pads would send {bits:.2} bits"
            );
        }
        _ if outcome.cost.pairs() > 0 => {
            let [qubits, bits] = totals.map(|total| grouped(&format!("{total:.0}")));
            text += &format!(": {qubits} qubits' worth, where pads would send {bits} bits");
        }
        _ => {}
    }
    text
}
