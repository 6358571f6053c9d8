//! The jobs, and the one call that makes any of them from a user's options.
//!
//! [`make`] gives a [`Job`], which is all that carriers and fronts know of one. Each job takes what
//! it needs from the [`options`], checks it, and has an engine make its two halves. Before that,
//! `preparations` reads the options that any job with keys may have for its senders' rows.
//!
//! | Modules | Engine |
//! |---|---|
//! | `product`, `dot`, and `intersect` over a universe | Paulis |
//! | `table`, `regress`, and `dot` by key with no universe, all through `question` | Sums |
//! | `intersect_by_tags`, `link` | Tags |

mod dot;
mod intersect;
mod intersect_by_tags;
mod job;
mod link;
mod meeting;
pub mod options;
mod preparations;
mod product;
mod question;
mod regress;
mod rules;
mod sizes;
mod table;

pub use job::Job;
pub use product::Product;
pub use sizes::{Saving, Sizes, savings};

use crate::jobs::options::{LeastVersion, Options};
use dot::Dot;
use intersect::Intersection;
use intersect_by_tags::IntersectionByTags;
use link::Linkage;
use preparations::Preparations;
use qprod_base::text::{listed, spelt_out};
use qprod_base::{Result, invalid, quoted, require};
use regress::Model;
use std::sync::Arc;
use table::Table;

pub const NAMES: &[&str] = &["product", "dot", "intersect", "table", "regress", "link"];
const MOST_SENDERS: usize = 64;

/// Makes the job called `name`. An option that it cannot use is refused, never ignored.
pub fn make(name: &str, senders: usize, mut options: Options<'_>) -> Result<Arc<dyn Job>> {
    check_senders(senders)?;
    options.preparations = Preparations::take(name, senders, &mut options)?;
    let job: Arc<dyn Job> = match name {
        "product" => Arc::new(Product::new(senders, &mut options)?),
        "dot" => Dot::job(senders, &mut options)?,
        "intersect" => match options.take_lookup()? {
            Some(lookup) => Arc::new(Intersection::new(senders, lookup, &mut options)),
            None => Arc::new(IntersectionByTags::new(senders, &mut options)?),
        },
        "table" => Arc::new(Table::job(senders, &mut options)?),
        "regress" => Arc::new(Model::job(senders, &mut options)?),
        "link" => Arc::new(Linkage::new(senders, &mut options)?),
        _ => {
            return Err(invalid!("no job is called {}; use {}", quoted(name), listed(NAMES, "or")));
        }
    };
    preparations::check_suit(&*job)?;
    LeastVersion::of(&*job).check(options.version())?;
    options.finish()?;
    Ok(job)
}

/// The whole question of a `job` whose senders have these names, in words that follow "asks for".
pub fn question_in_words(job: &dyn Job, senders: &[impl AsRef<str>]) -> String {
    let mut clauses = vec![job.asks()];
    for (sender, name) in senders.iter().enumerate() {
        clauses.extend(
            job.needs(sender).preparation().iter().flat_map(|own| own.clauses(name.as_ref())),
        );
    }
    spelt_out(&clauses.join("; "))
}

pub fn check_senders(senders: usize) -> Result<()> {
    require!(
        (2..=MOST_SENDERS).contains(&senders),
        "a job takes 2 to {MOST_SENDERS} senders, not {senders}"
    );
    Ok(())
}
