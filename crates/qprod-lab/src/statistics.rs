//! Counting successes in independent trials.

/// The normal quantile for 95% confidence.
const Z_95: f64 = 1.959964;

/// The chance of each number of successes in `trials`.
pub fn binomial(trials: usize, chance: f64) -> impl Iterator<Item = f64> {
    let (chance, mut log_choices) = (chance.clamp(0.0, 1.0), 0.0);
    (0..=trials).map(move |k| {
        let term = |count: usize, log: f64| if count == 0 { 0.0 } else { count as f64 * log };
        let value =
            (log_choices + term(k, chance.ln()) + term(trials - k, (-chance).ln_1p())).exp();
        log_choices += ((trials - k) as f64 / (k + 1) as f64).ln();
        value
    })
}

/// The share of successes, and Wilson's 95% interval for it.
pub fn share_with_interval(successes: u64, trials: u64) -> [f64; 3] {
    let n = trials.max(1) as f64;
    let (share, pull) = (successes as f64 / n, Z_95 * Z_95 / n);
    let (centre, spread) =
        (share + pull / 2.0, (pull * share * (1.0 - share) + pull * pull / 4.0).sqrt());
    [
        share,
        ((centre - spread) / (1.0 + pull)).clamp(0.0, share),
        ((centre + spread) / (1.0 + pull)).clamp(share, 1.0),
    ]
}

/// The chance that a fair coin would give a lead this large: the one-sided sign test.
pub fn chance_of_lead(ahead: usize, behind: usize) -> f64 {
    binomial(ahead + behind, 0.5).take(behind + 1).sum()
}
