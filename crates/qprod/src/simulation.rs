//! The library's way to run jobs on data in memory.

use crate::{Field, Noise};
use qprod_base::{Progress, Result};
use qprod_lab::apparatus::Backend;
use qprod_lab::simulator::{Settings, simulate};
use qprod_protocol::keys::{Collector, Items};
use qprod_protocol::numbers::{InMemory, Number, Numbers};
use qprod_protocol::output::{Output, SliceSink};
use qprod_protocol::rows::{Answer, Input, Sink};
use qprod_protocol::spec::{Scheme, Spec, Task};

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
    spec: Spec,
    settings: Settings,
    universe: Option<Items>,
}

impl Simulation {
    /// Exact decimals, the article's scheme, the frame backend, no noise and a fresh seed.
    pub fn new() -> Self {
        Self::default()
    }

    /// Computes in a field rather than with exact decimals. A value outside it is refused.
    pub fn field(mut self, field: Field) -> Self {
        self.spec.field = Some(field.0);
        self
    }

    /// Bounds the digits before and after the point of exact decimals, instead of inferring them.
    pub fn bounds(mut self, digits: u32, decimals: u32) -> Self {
        (self.spec.digits, self.spec.decimals) = (Some(digits), Some(decimals));
        self
    }

    /// Chooses how products are encoded.
    pub fn scheme(mut self, scheme: Scheme) -> Self {
        self.spec.scheme = scheme;
        self
    }

    /// Runs intersections by the article's method, with one product for each of these public items.
    pub fn universe(mut self, items: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let universe = self.universe.insert(Items::default());
        items.into_iter().for_each(|item| universe.push(item.as_ref()));
        self
    }

    /// Folds the case of items.
    pub fn ignore_case(mut self, ignore: bool) -> Self {
        self.spec.ignore_case = ignore;
        self
    }

    /// Drops items that are not in the universe, rather than refusing them.
    pub fn ignore_unknown(mut self, ignore: bool) -> Self {
        self.spec.ignore_unknown = ignore;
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

    /// Adds noise after the senders' operators.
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
        let mut products = vec![T::default(); columns.first().map_or(0, |column| column.len())];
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
        self.run(self.spec(Task::Product)?, inputs, &mut SliceSink::new(out)).map(drop)
    }

    /// The dot product of two columns.
    pub fn dot<'a>(&self, a: impl Into<Numbers<'a>>, b: impl Into<Numbers<'a>>) -> Result<Number> {
        match self.answer(self.spec(Task::Dot)?, number_inputs([a.into(), b.into()]))? {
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
        self.count(
            Spec { bits: true, ..self.spec(Task::Dot)? },
            number_inputs([a.into(), b.into()]),
        )
    }

    /// The items that every set holds, trimmed, in Unicode NFC and sorted. More than two sets need a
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
        let spec = self.spec(Task::Intersect)?;
        let inputs = set_inputs(&spec, sets)?;
        match self.answer(spec, inputs)? {
            Answer::Items(items) => Ok(items.iter().map(String::from).collect()),
            _ => unreachable!("an intersection is a list of items"),
        }
    }

    /// How many items every set holds. Charlie does not learn which.
    pub fn intersect_count<S: IntoIterator<Item: AsRef<str>>>(
        &self,
        sets: impl IntoIterator<Item = S>,
    ) -> Result<u64> {
        let spec = Spec { count: true, ..self.spec(Task::Intersect)? };
        let inputs = set_inputs(&spec, sets)?;
        self.count(spec, inputs)
    }

    fn spec(&self, task: Task) -> Result<Spec> {
        let mut spec = Spec { task, ..self.spec.clone() };
        if let Some(items) = &self.universe {
            qprod_base::require!(
                task == Task::Intersect,
                "a universe is for intersections; leave it out"
            );
            let collector = collect(Collector::for_universe(&spec), "the universe", items.iter())?;
            spec.universe = Some(collector.into_universe());
        }
        Ok(spec)
    }

    fn run(&self, spec: Spec, inputs: Vec<Input<'_>>, sink: &mut dyn Sink) -> Result<Answer> {
        let spec = Spec { senders: inputs.len(), ..spec };
        Ok(simulate(&spec, &self.settings, inputs, sink, None, &Progress::default())?.answer)
    }

    fn answer(&self, spec: Spec, inputs: Vec<Input<'_>>) -> Result<Answer> {
        self.run(spec, inputs, &mut SliceSink::<u8>::new(&mut []))
    }

    fn count(&self, spec: Spec, inputs: Vec<Input<'_>>) -> Result<u64> {
        match self.answer(spec, inputs)? {
            Answer::Count(count) => Ok(count),
            _ => unreachable!("the job counts"),
        }
    }
}

fn number_inputs<'a>(columns: impl IntoIterator<Item = Numbers<'a>>) -> Vec<Input<'a>> {
    let input = |(column, sender)| {
        Input::Numbers(Box::new(InMemory::new(format!("input {sender}"), column)))
    };
    columns.into_iter().zip(1..).map(input).collect()
}

fn collect<'a>(
    mut collector: Collector<'a>,
    name: &str,
    items: impl IntoIterator<Item: AsRef<str>>,
) -> Result<Collector<'a>> {
    for (index, item) in items.into_iter().enumerate() {
        collector
            .add(&[item.as_ref()])
            .map_err(|error| error.at(format!("{name}, index {index}")))?;
    }
    collector.finish().map(|_| collector).map_err(|error| error.at(name))
}

fn set_inputs<S: IntoIterator<Item: AsRef<str>>>(
    spec: &Spec,
    sets: impl IntoIterator<Item = S>,
) -> Result<Vec<Input<'static>>> {
    let input = |(set, sender)| {
        let name = format!("input {sender}");
        Ok(collect(Collector::for_sender(spec), &name, set)?.into_input(name))
    };
    sets.into_iter().zip(1..).map(input).collect()
}
