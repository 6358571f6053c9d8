//! How a simulation is run, whatever its job.

use crate::apparatus::Apparatus;
use crate::family::RunnableFamily;
use qprod_base::Result;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub apparatus: Apparatus,
    /// For `product`: the user's own family, in place of the article's.
    pub family: Option<RunnableFamily>,
    pub twirl: bool,
    pub repeat: Option<u32>,
    pub seed: Option<u64>,
    pub threads: Option<usize>,
}

/// Takes what Charlie saw as text: a line `x z` for each pair.
pub type Viewer<'a> = &'a mut (dyn FnMut(&[u8]) -> Result<()> + Send);
