//! The carrier of one process: every party of a job runs here, over a simulated apparatus.
//!
//! [`simulate`] takes one of three ways, by the job's engine. `paulis` runs a job on rows, and
//! `sums` a table or fit over a universe. Both put the senders' operators on pairs, where noise,
//! loss and repeats apply. `frames` runs any other job through its ordinary halves, and the pairs
//! only carry its bytes. All three reach the apparatus through a `transmitter`.

mod frames;
mod paulis;
#[cfg(test)]
mod privacy;
mod settings;
mod sums;
mod transmitter;

pub use settings::{Settings, Viewer};

use crate::apparatus::Backend;
use crate::repeat;
use paulis::PauliSimulator;
use qprod_base::{Progress, Result, parallel, require};
use qprod_data::input::Input;
use qprod_field::random::Seed;
use qprod_protocol::Job;
use qprod_protocol::message::{Shape, Work};
use qprod_protocol::paulis::steps::Extent;
use qprod_protocol::result::{Fact, Report, Sink};
use qprod_protocol::sums::Primes;
use sums::SumsSimulator;
use transmitter::Transmitter;

/// Runs a job in this process. `inputs` has the input of each of its senders.
pub fn simulate(
    job: &dyn Job,
    settings: &Settings,
    inputs: Vec<Input<'_>>,
    sink: &mut dyn Sink,
    viewer: Option<Viewer<'_>>,
    progress: &Progress,
) -> Result<Report> {
    let runs = repeat::runs(settings.repeat, &settings.apparatus.measurement)?;
    let seed = &Seed::for_simulation(settings.seed)?;
    let work = Work { threads: parallel::thread_count(settings.threads), progress };
    let transmitter = Transmitter { settings, seed, viewing: viewer.is_some(), progress };
    let settled = job.settled(&inputs)?;
    let job = settled.as_deref().unwrap_or(job);

    if let Some(as_sums) = job.as_sums() {
        let is_small = settings.apparatus.backend == Backend::StateVector;
        let plan = &as_sums.plan(if is_small { Primes::Smallest } else { Primes::One })?;
        let totals = &inputs.into_iter().map(Input::into_totals).collect::<Result<Vec<_>>>()?;
        let outcome =
            SumsSimulator { plan, totals, transmitter, runs, threads: work.threads }.run(viewer)?;
        return Ok(Report { outcome, disclosure: job.disclosure(None) });
    }
    let Some(as_paulis) = job.as_paulis() else {
        return frames::run(job, inputs, &transmitter, sink, viewer, work);
    };

    progress.begin("checking rows", 0);
    let mut columns = inputs.into_iter().map(Input::into_column).collect::<Result<Vec<_>>>()?;
    let extent = Extent::of_all(&mut columns, &as_paulis.arithmetic(), !sink.is_live(), work)?;
    let mut plan = as_paulis.plan(extent)?;
    if let Some(family) = &settings.family {
        // Only the article's scheme for two senders has Charlie read nothing but each label's product.
        require!(
            job.name() == "product" && plan.protocol().reads_only_products(),
            "a family encodes the inputs of two senders in the article's scheme; give two inputs, and leave out --scheme"
        );
        plan = family.plan(plan.embedding().field(), extent.rows)?;
    }

    let simulator = PauliSimulator { plan: &plan, transmitter, randomness: seed, runs, work };
    let outcome = simulator.run(columns, sink, viewer)?;
    let shapes = vec![Shape { rows: extent.rows, ..Shape::default() }; job.senders()];
    let mut disclosure = job.disclosure(Some(&shapes));
    if settings.family.as_ref().is_some_and(|family| !family.is_private()) {
        disclosure.receiver.insert(1, Fact::Result("what this family leaks of the inputs"));
    }
    Ok(Report { outcome, disclosure })
}
