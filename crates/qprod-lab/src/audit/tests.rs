use super::*;
use crate::apparatus::Backend;
use crate::noise::Noise;
use crate::simulator::{Settings, simulate};
use num_complex::Complex64;
use qprod_field::testing::field;
use qprod_protocol::input::Input;
use qprod_protocol::jobs::Product;
use qprod_protocol::numbers::InMemory;
use qprod_protocol::output::SliceSink;

fn setup(order: &str, source: &str, channel: &str) -> Setup {
    let noise = |text: &str| text.parse().unwrap_or_default();
    let apparatus = Apparatus {
        source_noise: noise(source),
        channel_noise: noise(channel),
        ..Default::default()
    };
    Setup {
        field: field(order),
        apparatus,
        twirl: false,
        repeat: None,
        state: None,
        family: None,
        target: 1e-3,
        sweep: None,
    }
}

fn figures(setup: Setup) -> [f64; 3] {
    let Figures { error_mean, error_max, leak, .. } =
        audit(setup, &Progress::default()).unwrap().figures;
    [error_mean, error_max, leak]
}

fn simulated_products(order: usize, settings: &Settings, columns: &[Vec<u8>; 2]) -> Vec<u8> {
    let job = Product::article(field(&order.to_string()));
    let inputs = columns.clone().map(|column| Input::Numbers(Box::new(InMemory::new("", column))));
    let mut products = vec![0; columns[0].len()];
    let sink = &mut SliceSink::new(&mut products);
    simulate(&job, settings, inputs.into(), sink, None, &Progress::default()).unwrap();
    products
}

#[track_caller]
fn close(actual: [f64; 3], expected: [f64; 3], tolerance: f64) {
    assert!(
        actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < tolerance),
        "{actual:?}, not {expected:?}"
    );
}

fn matrices(size: usize, entries: impl IntoIterator<Item = Complex64>) -> Matrices {
    Matrices { name: "<script>".into(), size, entries: entries.into_iter().collect() }
}

/// The Bell state of two qubits after `damping:0.1` on each, worked out by hand.
fn damped_pair() -> Matrices {
    matrices(
        4,
        [0.505, 0., 0., 0.45, 0., 0.045, 0., 0., 0., 0., 0.045, 0., 0.45, 0., 0., 0.405]
            .map(Complex64::from),
    )
}

/// The values come from a separate density-matrix calculation.
#[test]
fn reference_values() {
    for (order, source, channel, twirl, expected) in [
        ("2", "", "depolarizing:0.1", false, [0.071250, 0.142500, 0.0]),
        ("2", "damping:0.1", "", false, [0.047500, 0.095000, 0.066667]),
        ("2", "damping:0.1", "", true, [0.047500, 0.095000, 0.0]),
        ("3", "dephasing:0.1", "", false, [0.084444, 0.126667, 0.0]),
        ("3", "", "damping:0.1", false, [0.120511, 0.169917, 0.0]),
        ("5", "damping:0.1", "", false, [0.241895, 0.290066, 0.057856]),
        ("5", "damping:1", "", false, [0.640000, 0.800000, 0.277778]),
    ] {
        close(figures(Setup { twirl, ..setup(order, source, channel) }), expected, 6e-7);
    }
}

#[test]
fn the_closed_form_agrees_with_the_density_matrix() {
    for order in ["2", "3", "4", "5", "8", "9", "13"] {
        for (source, channel) in [
            ("", ""),
            ("dephasing:0.3", ""),
            ("depolarizing:0.07", "dephasing:0.2,loss:0.5,depolarizing:0.1"),
        ] {
            let (Setup { field, apparatus, .. }, exact) =
                (setup(order, source, channel), setup(order, source, channel));
            let closed = closed::figures(&field, apparatus.models());
            close([closed.error_mean, closed.error_max, closed.leak], figures(exact), 1e-10);
            let (voted, exact) = (
                closed.voted(5),
                figures(Setup { repeat: Some(5), ..setup(order, source, channel) }),
            );
            assert!(
                voted.error_max > exact[1] - 1e-10
                    && (!voted.exact || voted.error_max < exact[1] + 1e-10),
                "{order}"
            );
        }
    }
    close(figures(setup("2^4096-2549", "", "depolarizing:0.1")), [0.19, 0.19, 0.0], 1e-12);
}

#[test]
fn sampled_runs_agree_with_the_audit() {
    let mixing = [0.8, 0.0, 0.0, 0.8]
        .map(Complex64::from)
        .into_iter()
        .chain([0.0, 0.6, 0.6, 0.0].map(|im| Complex64::new(0.0, im)));
    let kraus = matrices(2, mixing);
    let (frame, vector) = (Backend::Frame, Backend::StateVector);
    for (order, backend, source, channel, runs) in [
        (2, frame, "depolarizing:0.2", "loss:0.3", 1),
        (9, frame, "dephasing:0.2", "depolarizing:0.1", 1),
        (16, frame, "dephasing:0.1", "depolarizing:0.1", 1),
        (31, frame, "", "depolarizing:0.1,dephasing:0.1", 1),
        (5, frame, "", "depolarizing:0.3", 5),
        (3, vector, "dephasing:0.2", "depolarizing:0.1", 1),
        (5, vector, "damping:0.1", "", 1),
        (4, vector, "kraus:", "damping:0.3", 3),
    ] {
        let noise = |text: &str| Noise::parse_with(text, |_| Ok(kraus.clone())).unwrap_or_default();
        let apparatus =
            Apparatus { backend, source_noise: noise(source), channel_noise: noise(channel) };
        let [expected, ..] = figures(Setup {
            apparatus: apparatus.clone(),
            repeat: Some(runs),
            ..setup(&order.to_string(), "", "")
        });
        let rows = 60_000 / (order * order) * order * order;
        let columns = [1, order]
            .map(|stride| (0..rows).map(|row| (row / stride % order) as u8).collect::<Vec<_>>());
        let noisy =
            Settings { apparatus, repeat: Some(runs), seed: Some(1), ..Settings::default() };
        let right = simulated_products(order, &Settings::default(), &columns);
        let read = simulated_products(order, &noisy, &columns);
        let observed = right.iter().zip(read).filter(|(a, b)| *a != b).count() as f64 / rows as f64;
        assert!(
            (observed - expected).abs() < 4.5 * (expected / rows as f64).sqrt(),
            "{order}: {observed}, not {expected}"
        );
    }
}

#[test]
fn a_measured_state_counts_like_the_noise_that_made_it() {
    for order in ["2", "4"] {
        close(
            figures(Setup { state: Some(damped_pair()), ..setup(order, "", "") }),
            figures(setup(order, "damping:0.1", "")),
            1e-12,
        );
    }
    for (cell, value, cause) in [(1, 0.2, "not Hermitian"), (0, 2.0, "trace is"), (5, 0.045, "")] {
        let mut state = damped_pair();
        state.entries[cell] = value.into();
        let outcome =
            audit(Setup { state: Some(state), ..setup("2", "", "") }, &Progress::default());
        assert_eq!(
            outcome.err().map(|error| error.to_string().contains(cause)),
            (!cause.is_empty()).then_some(true)
        );
    }
}

#[test]
fn a_family_that_is_not_private_leaks_even_when_twirled() {
    let mut family = Family::article(field("3"), false).unwrap();
    family.tables.truncate(1);
    let audited = audit(
        Setup { family: Some(family), twirl: true, ..setup("3", "", "") },
        &Progress::default(),
    )
    .unwrap();
    assert!(
        (audited.figures.leak - 1.0).abs() < 1e-9
            && audited.text().contains("the family itself is not private")
    );
}

#[test]
fn repeats_are_the_fewest_that_reach_the_target_and_loss_raises_their_cost() {
    let lossy = || setup("2", "loss:0.5", "depolarizing:0.1");
    let target = audit(lossy(), &Progress::default()).unwrap().json()["target"].clone();
    let runs = target["repeats"].as_u64().unwrap() as u32;
    let worst = |runs| figures(Setup { repeat: Some(runs), ..lossy() })[1];
    assert!(worst(runs) <= 1e-3 && worst(runs - 1) > 1e-3);
    assert_eq!(target["pairs_per_product"], 4.0 * f64::from(runs));
    assert!(
        audit(setup("2", "", "depolarizing:0.9"), &Progress::default()).unwrap().repeats.is_none()
    );
}

#[test]
fn a_sweep_replaces_one_noise_and_the_report_escapes_names() {
    let swept =
        Setup { sweep: "source:damping:0:0.2:3".parse().ok(), ..setup("2", "damping:0.7", "") };
    let audited = audit(swept, &Progress::default()).unwrap();
    assert!(
        (audited.points[1].figures[0].leak - 0.066667).abs() < 1e-6
            && audited.points[1].figures[1].leak == 0.0
    );
    assert_eq!(audited.csv().lines().count(), 7);
    let page =
        audit(Setup { state: Some(damped_pair()), ..setup("2", "", "") }, &Progress::default())
            .unwrap()
            .html();
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script"));
    for text in [
        "damping:0:1",
        "source:kraus:0:1",
        "source:damping:1:0",
        "source:damping:0:2",
        "source:damping:0:1:1",
    ] {
        assert!(text.parse::<Sweep>().is_err(), "{text}");
    }
}
