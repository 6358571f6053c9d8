//! The library's way to run jobs on data in memory.

use crate::field::Field;
use crate::noise::Noise;
use qprod_base::option::Value;
use qprod_base::{Progress, Result, require};
use qprod_data::cell::Missing;
use qprod_data::gather::{Gathered, Gatherer, KeyList, Source};
use qprod_data::input::Input;
use qprod_data::keys::{Items, KeyReading, LatestYear};
use qprod_data::numbers::{InMemory, Number, Numbers};
use qprod_lab::apparatus::Backend;
use qprod_lab::simulator::{Settings, simulate};
use qprod_protocol::jobs::options::{Options, Venue};
use qprod_protocol::paulis::schemes::Scheme;
use qprod_protocol::result::{Answer, Outcome, Output, Sink, SliceSink};
use qprod_protocol::{Job, jobs};
use std::collections::BTreeMap;

/// Options for simulated jobs, named as on the command line.
///
/// All the parties run in this process, so nothing is hidden from its owner. An option that does not
/// apply to a job is refused, not ignored.
///
/// ```
/// use qprod::{Backend, Simulation};
///
/// let simulation = Simulation::new().field("5".parse()?).backend(Backend::StateVector);
/// let products: Vec<u8> = simulation.product([&[2, 0, 3], &[4, 4, 3]])?;
/// assert_eq!(products, [3, 0, 4]);
/// # Ok::<(), qprod::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Simulation {
    field: Option<Field>,
    /// The options of the job, by name.
    job_options: BTreeMap<&'static str, Value>,
    universe: Option<Items>,

    region: Option<String>,
    date_order: Option<String>,
    latest_year: Option<u16>,
    time_zone: Option<String>,
    missing: Missing,
    pub(crate) skip_missing: bool,

    strict: bool,
    settings: Settings,
}

impl Simulation {
    /// A simulation with exact decimals, the article's scheme, the Pauli frame as its backend, no
    /// noise and a fresh seed.
    pub fn new() -> Self {
        Self::default()
    }

    /// Computes in a field rather than with exact decimals. A value outside it is refused.
    pub fn field(mut self, field: Field) -> Self {
        self.field = Some(field);
        self
    }

    /// Bounds the digits before and after the point of exact decimals, instead of inferring them.
    pub fn bounds(self, digits: u32, decimals: u32) -> Self {
        self.with("digits", digits).with("decimals", decimals)
    }

    /// Chooses how products are encoded.
    pub fn scheme(self, scheme: Scheme) -> Self {
        self.with("scheme", scheme.name())
    }

    /// Runs jobs with keys on the article's pairs, with a row for each of these public items.
    pub fn universe(mut self, items: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let universe = self.universe.insert(Items::default());
        items.into_iter().for_each(|item| universe.push(item.as_ref()));
        self
    }

    /// Gives the country of phone numbers that have no country code: `GB`, `US`. With
    /// `international`, a number with no plus starts with its country code.
    pub fn region(mut self, country: &str) -> Self {
        self.region = Some(country.into());
        self
    }

    /// Says whether dates have the day or the month first: `dmy` or `mdy`.
    pub fn date_order(mut self, order: &str) -> Self {
        self.date_order = Some(order.into());
        self
    }

    /// Allows dates with a year of two digits, each as the latest year up to this one that ends so.
    pub fn latest_year(mut self, year: u16) -> Self {
        self.latest_year = Some(year);
        self
    }

    /// Moves a time that has a zone to this one before its day is taken: `Europe/London`, `UTC`.
    pub fn time_zone(mut self, zone: &str) -> Self {
        self.time_zone = Some(zone.into());
        self
    }

    /// Treats these texts as blank cells, in any case.
    pub fn missing(mut self, texts: &[&str]) -> Self {
        self.missing = Missing::new(texts);
        self
    }

    /// Drops a table's rows that have a blank beside their key, rather than refusing them.
    pub fn skip_missing(mut self, skip: bool) -> Self {
        self.skip_missing = skip;
        self
    }

    /// Refuses keys or groups of which the command would warn, such as `n/a`.
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Chooses how the pairs are represented.
    pub fn backend(mut self, backend: Backend) -> Self {
        self.settings.apparatus.backend = backend;
        self
    }

    /// Adds noise before the senders' operators.
    pub fn source_noise(mut self, noise: Noise) -> Self {
        self.settings.apparatus.source_noise = noise.0;
        self
    }

    /// Adds noise after each sender's operator that is not the identity.
    pub fn gate_noise(mut self, noise: Noise) -> Self {
        self.settings.apparatus.gate_noise = noise.0;
        self
    }

    /// Has each sender teleport their qudit to Charlie, over one more pair from the same source.
    /// Each pair is sent again until it arrives.
    pub fn teleport(mut self, teleport: bool) -> Self {
        self.settings.apparatus.teleport = teleport;
        self
    }

    /// Adds noise on the way to Charlie.
    pub fn channel_noise(mut self, noise: Noise) -> Self {
        self.settings.apparatus.channel_noise = noise.0;
        self
    }

    /// Has both senders apply a shared random Pauli, which removes an imperfect source's leak.
    pub fn twirl(mut self, twirl: bool) -> Self {
        self.settings.twirl = twirl;
        self
    }

    /// Takes a vote over this many freshly encoded runs.
    pub fn repeat(mut self, runs: u32) -> Self {
        self.settings.repeat = Some(runs);
        self
    }

    /// Makes the simulation reproducible, with any number of threads.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = Some(seed);
        self
    }

    /// Limits the threads. The default is one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = Some(threads);
        self
    }

    /// The products, row by row, of 2 to 64 senders' columns.
    pub fn product<'a, T: Output>(
        &self,
        columns: impl IntoIterator<Item = impl Into<Numbers<'a>>>,
    ) -> Result<Vec<T>> {
        let columns: Vec<Numbers<'_>> = columns.into_iter().map(Into::into).collect();
        let mut products = vec![T::default(); columns.first().map_or(0, |column| column.rows())];
        self.product_into(columns, &mut products).map(|()| products)
    }

    /// Like [`product`](Self::product), into memory that the caller already has. After an error
    /// `out` may hold some of the products.
    pub fn product_into<'a, T: Output>(
        &self,
        columns: impl IntoIterator<Item = impl Into<Numbers<'a>>>,
        out: &mut [T],
    ) -> Result<()> {
        let inputs = number_inputs(columns.into_iter().map(Into::into));
        let job = jobs::make("product", inputs.len(), self.options()?)?;
        self.run(&*job, inputs, &mut SliceSink::new(out)).map(drop)
    }

    /// The dot product of two columns.
    pub fn dot<'a>(&self, a: impl Into<Numbers<'a>>, b: impl Into<Numbers<'a>>) -> Result<Number> {
        match self.run_dot(self.options()?, [a.into(), b.into()])? {
            Answer::Number(number) => Ok(number),
            _ => unreachable!("a dot product is a number"),
        }
    }

    /// The article's binary dot product: the number of rows in which both columns hold 1.
    ///
    /// ```
    /// let both = qprod::Simulation::new().dot_bits(&[true, true, false], &[1, 1, 1])?;
    /// assert_eq!(both, 2);
    /// # Ok::<(), qprod::Error>(())
    /// ```
    pub fn dot_bits<'a>(
        &self,
        a: impl Into<Numbers<'a>>,
        b: impl Into<Numbers<'a>>,
    ) -> Result<u64> {
        let mut options = self.options()?;
        options.set("bits", true)?;
        self.run_dot(options, [a.into(), b.into()]).map(count)
    }

    /// The items that every set holds, trimmed, free of invisible characters, in Unicode NFC and sorted.
    /// More than two sets need a
    /// [`universe`](Self::universe).
    ///
    /// ```
    /// let days = qprod::Simulation::new().universe(["mon", "tue", "wed", "thu", "fri"]);
    /// assert_eq!(days.intersect([["mon", "thu"], ["thu", "fri"], ["tue", "thu"]])?, ["thu"]);
    /// # Ok::<(), qprod::Error>(())
    /// ```
    pub fn intersect<S: IntoIterator<Item: AsRef<str>>>(
        &self,
        sets: impl IntoIterator<Item = S>,
    ) -> Result<Vec<String>> {
        match self.run_intersect(self.options()?, sets)? {
            Answer::Items(items) => Ok(items.iter().map(String::from).collect()),
            _ => unreachable!("an intersection is a list of items"),
        }
    }

    /// How many items every set holds. Charlie does not learn which.
    pub fn intersect_count<S: IntoIterator<Item: AsRef<str>>>(
        &self,
        sets: impl IntoIterator<Item = S>,
    ) -> Result<u64> {
        let mut options = self.options()?;
        options.set("count", true)?;
        self.run_intersect(options, sets).map(count)
    }

    pub(crate) fn with(mut self, option: &'static str, value: impl Into<Value>) -> Self {
        self.job_options.insert(option, value.into());
        self
    }

    pub(crate) fn options(&self) -> Result<Options<'_>> {
        let mut options = Options::new(Venue::OneMachine);

        options.set_field(self.field.clone().map(|field| field.0));
        for (name, value) in &self.job_options {
            options.set(name, value.clone())?;
        }
        if let Some(items) = &self.universe {
            const NAME: &str = "the universe";
            options.set_universe(|rules| {
                let gatherer = Gatherer::for_universe(rules, self.key_reading()?);
                self.gather_items(gatherer, NAME, items.iter())?.into_universe(NAME)
            });
        }
        Ok(options)
    }

    fn run_dot(&self, options: Options<'_>, columns: [Numbers<'_>; 2]) -> Result<Answer> {
        require!(
            self.universe.is_none(),
            "a universe is for jobs with keys; leave it out, or use dot_by_key"
        );
        let job = jobs::make("dot", columns.len(), options)?;
        Ok(self.outcome(&*job, number_inputs(columns))?.answer)
    }

    fn run_intersect<S: IntoIterator<Item: AsRef<str>>>(
        &self,
        options: Options<'_>,
        sets: impl IntoIterator<Item = S>,
    ) -> Result<Answer> {
        let sets: Vec<S> = sets.into_iter().collect();
        let job = jobs::make("intersect", sets.len(), options)?;
        let needs = job.needs(0);
        let keys = needs.keys().expect("an intersection takes items");
        let mut inputs = Vec::new();
        for (set, sender) in sets.into_iter().zip(1..) {
            let name = format!("input {sender}");
            job.needs(sender - 1).check_suits_list(&name)?;
            let gatherer = Gatherer::for_sender(keys, self.key_reading()?);
            inputs.push(self.gather_items(gatherer, &name, set)?.input);
        }
        Ok(self.outcome(&*job, inputs)?.answer)
    }

    pub(crate) fn key_reading(&self) -> Result<KeyReading> {
        Ok(KeyReading {
            isolates_rows: false,
            region: self.region.as_deref().map(str::parse).transpose()?,
            date_order: self.date_order.as_deref().map(str::parse).transpose()?,
            latest_year: self.latest_year.map(|year| LatestYear::new(year.into())).transpose()?,
            time_zone: self.time_zone.as_deref().map(str::parse).transpose()?,
            missing: self.missing.clone(),
        })
    }

    fn gather_items(
        &self,
        gatherer: Gatherer,
        name: &str,
        items: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<Gathered> {
        self.gather(gatherer, &mut KeyList::new(name, &Vec::from_iter(items)))
    }

    pub(crate) fn gather(&self, gatherer: Gatherer, source: &mut impl Source) -> Result<Gathered> {
        let gathered = gatherer.gather(source)?;
        match gathered.warnings.first() {
            Some(warning) if self.strict => Err(warning.refusal()),
            _ => Ok(gathered),
        }
    }

    /// Runs a job whose result is not a column of products, and so needs no sink.
    pub(crate) fn outcome(&self, job: &dyn Job, inputs: Vec<Input<'_>>) -> Result<Outcome> {
        self.run(job, inputs, &mut SliceSink::<u8>::new(&mut []))
    }

    fn run(&self, job: &dyn Job, inputs: Vec<Input<'_>>, sink: &mut dyn Sink) -> Result<Outcome> {
        let report = simulate(job, &self.settings, inputs, sink, None, &Progress::default())?;
        Ok(report.outcome)
    }
}

fn count(answer: Answer) -> u64 {
    match answer {
        Answer::Count(count) => count,
        _ => unreachable!("the job counts"),
    }
}

fn number_inputs<'a>(columns: impl IntoIterator<Item = Numbers<'a>>) -> Vec<Input<'a>> {
    let input = |(column, sender)| {
        Input::Numbers(Box::new(InMemory::new(format!("input {sender}"), column)))
    };
    columns.into_iter().zip(1..).map(input).collect()
}
