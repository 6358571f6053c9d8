//! The limit on `--repeat`, which the simulator and the audit share.

use qprod_base::{Result, require};

pub const MOST_REPEATS: u32 = 1001;

/// The number of runs that `--repeat` asks for.
pub fn runs(repeat: Option<u32>) -> Result<u32> {
    let runs = repeat.unwrap_or(1);
    require!((1..=MOST_REPEATS).contains(&runs), "--repeat must be from 1 to {MOST_REPEATS}");
    Ok(runs)
}
