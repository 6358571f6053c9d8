//! The carrier of one process: every party of a job runs here, over a simulated apparatus.

mod cells;
mod frames;
#[cfg(test)]
mod privacy;
mod rows;
mod settings;
mod transmitter;

pub use settings::{Settings, Viewer};

use crate::apparatus::Backend;
use crate::repeat;
use cells::CellSimulator;
use qprod_base::{Progress, Result, parallel};
use qprod_data::input::Input;
use qprod_field::random::Seed;
use qprod_protocol::Job;
use qprod_protocol::cells::Primes;
use qprod_protocol::halves::{Shape, Work};
use qprod_protocol::report::{Report, Sink};
use qprod_protocol::rows::Extent;
use rows::RowSimulator;
use transmitter::Transmitter;

/// `inputs` has one entry for each of the job's senders.
pub fn simulate(
    job: &dyn Job,
    settings: &Settings,
    inputs: Vec<Input<'_>>,
    sink: &mut dyn Sink,
    viewer: Option<Viewer<'_>>,
    progress: &Progress,
) -> Result<Report> {
    let runs = repeat::runs(settings.repeat)?;
    let seed = &Seed::for_simulation(settings.seed)?;
    let work = Work { threads: parallel::thread_count(settings.threads), progress };
    let transmitter = Transmitter { settings, seed, viewing: viewer.is_some(), progress };
    let settled = job.settled(&inputs)?;
    let job = settled.as_deref().unwrap_or(job);

    if let Some(on_cells) = job.on_cells() {
        let is_small = settings.apparatus.backend == Backend::StateVector;
        let plan = &on_cells.plan(if is_small { Primes::Smallest } else { Primes::One })?;
        let tables = &inputs.into_iter().map(Input::into_table).collect::<Result<Vec<_>>>()?;
        let outcome =
            CellSimulator { plan, tables, transmitter, runs, threads: work.threads }.run(viewer)?;
        return Ok(Report { outcome, disclosure: job.disclosure(None) });
    }
    let Some(on_rows) = job.on_rows() else {
        return frames::run(job, inputs, &transmitter, sink, viewer, work);
    };

    progress.begin("checking rows", 0);
    let mut columns = inputs.into_iter().map(Input::into_column).collect::<Result<Vec<_>>>()?;
    let extent = Extent::of_all(&mut columns, &on_rows.arithmetic(), !sink.is_live(), work)?;
    let plan = &on_rows.plan(extent)?;

    let simulator = RowSimulator { plan, transmitter, randomness: seed, runs, work };
    let outcome = simulator.run(columns, sink, viewer)?;
    let shapes = vec![Shape { rows: extent.rows, ..Shape::default() }; job.senders()];
    Ok(Report { outcome, disclosure: job.disclosure(Some(&shapes)) })
}
