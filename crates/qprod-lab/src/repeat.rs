//! The limits on `--repeat`, which the simulator and the audit share.

use crate::apparatus::Measurement;
use qprod_base::text::grouped;
use qprod_base::{Result, require};

/// The most runs in a vote, and the highest threshold on coincidences.
pub const MOST_REPEATS: u32 = 1001;
/// The most runs among which coincidences are counted. Each is a single pair, and most are lost.
pub const MOST_COUNTED_RUNS: u32 = 10_000_000;

/// The number of runs that `--repeat` asks for.
pub fn runs(repeat: Option<u32>, measurement: &Measurement) -> Result<u32> {
    let runs = repeat.unwrap_or(1);
    match measurement.threshold() {
        None => {
            require!(
                (1..=MOST_REPEATS).contains(&runs),
                "--repeat must be from 1 to {MOST_REPEATS}"
            );
        }
        Some(least) => require!(
            (least..=MOST_COUNTED_RUNS).contains(&runs),
            "with threshold={least}, --repeat is the number of pairs for a product; give from {least} to {}",
            grouped(&MOST_COUNTED_RUNS.to_string())
        ),
    }
    Ok(runs)
}
