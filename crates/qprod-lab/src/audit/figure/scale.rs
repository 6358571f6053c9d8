//! Where values stand along an axis, and which of them get a tick.

/// The most ticks on an axis.
const MOST_TICKS: f64 = 6.0;
/// Values whose extremes are this many times apart get a logarithmic axis.
const WIDE: f64 = 50.0;
/// The same where some values are 0, which such an axis cannot show.
const WIDE_BESIDE_ZERO: f64 = 1000.0;

pub struct Scale {
    from: f64,
    to: f64,
    pub is_logarithmic: bool,
}

impl Scale {
    pub fn new(from: f64, to: f64, is_logarithmic: bool) -> Self {
        Self { from, to: to.max(from * (1.0 + 1e-9) + 1e-300), is_logarithmic }
    }

    /// A scale with round ends that holds these values, none of which is negative.
    pub fn holding(values: &[f64]) -> Self {
        let highest = values.iter().copied().fold(0.0, f64::max);
        let lowest = values.iter().copied().filter(|&value| value > 0.0).fold(f64::MAX, f64::min);
        if highest / lowest >= if values.contains(&0.0) { WIDE_BESIDE_ZERO } else { WIDE } {
            let [from, to] = [(lowest.log10() + 1e-9).floor(), (highest.log10() - 1e-9).ceil()];
            return Self::new(10f64.powf(from), 10f64.powf(to.min(308.0)), true);
        }
        let highest = if highest > 1e-300 { highest } else { 0.1 };
        let step = round_step(highest);
        Self::new(0.0, (highest / step - 1e-9).ceil() * step, false)
    }

    /// How far along the axis a value stands, from 0 to 1, or `None` if it is off the axis.
    pub fn share(&self, value: f64) -> Option<f64> {
        let [from, to, value] =
            [self.from, self.to, value].map(|x| if self.is_logarithmic { x.log10() } else { x });
        Some((value - from) / (to - from)).filter(|share| (-1e-6..=1.0 + 1e-6).contains(share))
    }

    /// Each tick's share of the axis, and its label. A short logarithmic axis has too few powers of ten,
    /// so it gets 1, 2 and 5 times them, and one too short for three of those gets even steps.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let multiples = |from: f64, to: f64, step: f64| {
            let steps = (from / step - 1e-9).ceil() as i64..=(to / step + 1e-9).floor() as i64;
            steps.map(move |n| n as f64 * step)
        };
        let decades = (self.to / self.from).log10();
        let ticks: Vec<_> = if self.is_logarithmic && decades > 1.5 {
            let powers =
                multiples(self.from.log10(), self.to.log10(), (decades / MOST_TICKS - 1e-9).ceil());
            powers.map(|power| (10f64.powf(power), power_of_ten(power as i32))).collect()
        } else if self.is_logarithmic && decades > 0.69 {
            let lowest = 10f64.powf(self.from.log10().floor());
            let round =
                [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0].map(|factor| factor * lowest);
            round.map(|value| (value, plain(value, value))).into()
        } else {
            let step = round_step(self.to - self.from);
            multiples(self.from, self.to, step).map(|value| (value, plain(value, step))).collect()
        };
        ticks.into_iter().filter_map(|(value, label)| Some((self.share(value)?, label))).collect()
    }
}

/// A round distance between ticks that cuts `span` into about five.
fn round_step(span: f64) -> f64 {
    let power = 10f64.powf((span / 5.0).log10().floor());
    let steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power);
    steps.into_iter().find(|step| span / step <= MOST_TICKS).unwrap_or(10.0 * power)
}

fn plain(value: f64, step: f64) -> String {
    let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
    match value {
        0.0 => "0".into(),
        _ if (1e-4..1e5).contains(&step) => format!("{value:.decimals$}"),
        _ => format!("{value:.1e}").replace(".0e", "e"),
    }
}

fn power_of_ten(power: i32) -> String {
    let exponent = power.to_string().replace('-', "−");
    format!(r#"10<tspan dy="-4" font-size="9">{exponent}</tspan>"#)
}
