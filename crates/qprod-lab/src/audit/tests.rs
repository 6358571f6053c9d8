use super::*;
use crate::apparatus::{Backend, Measurement, SourceState};
use crate::matrix::Matrices;
use crate::noise::Noise;
use crate::simulator::{Settings, simulate};
use num_complex::Complex64;
use qprod_data::input::Input;
use qprod_data::numbers::InMemory;
use qprod_field::testing::field;
use qprod_protocol::jobs::Product;
use qprod_protocol::result::SliceSink;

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
        family: None,
        target: 1e-3,
        pair_rate: None,
        sweep: None,
    }
}

fn figures(setup: Setup) -> [f64; 3] {
    let Figures { error_mean, error_max, leak, .. } =
        audit(setup, &Progress::default()).unwrap().found.figures;
    [error_mean, error_max, leak.one_try]
}

fn audited(setup: Setup) -> Audit {
    audit(setup, &Progress::default()).unwrap()
}

fn changed(mut setup: Setup, change: impl FnOnce(&mut Apparatus)) -> Setup {
    change(&mut setup.apparatus);
    setup
}

fn measurement(text: &str) -> Measurement {
    Measurement::parse_with(text, |_| unreachable!()).unwrap()
}

fn with_state(order: &str, state: Matrices) -> Setup {
    let state = SourceState::new(state, Some(2), false).unwrap();
    changed(setup(order, "", ""), |apparatus| apparatus.source_state = Some(state.into()))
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

/// The Bell state of two qubits after `damping:0.1` on each, written out entry by entry.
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
fn reference_values_of_what_one_run_leaves_out() {
    for (order, source, expected) in [
        ("2", "depolarizing:0.1", 0.586430),
        ("2", "damping:0.1", 0.478954),
        ("2", "depolarizing:1", 1.0),
        ("3", "dephasing:0.1", 0.175929),
    ] {
        let untrusted = |twirl| {
            audited(Setup { twirl, ..setup(order, source, "") }).found.leak_untrusted.unwrap()
        };
        assert!((untrusted(false) - expected).abs() < 6e-7 && untrusted(true) == 0.0, "{source}");
    }
    // These lower bounds are what Charlie gets by measuring only Bob's qubits.
    for (loss, least) in [("loss:0.5", 0.0777), ("loss:0.9", 0.1529), ("loss:0.99", 0.4288)] {
        let total = audited(setup("2", "damping:0.1", loss)).found.figures.leak.total(1);
        assert!((least..1.0).contains(&total), "{loss}: {total}");
    }
    let teleported =
        changed(setup("2", "depolarizing:0.1", ""), |apparatus| apparatus.teleport = true);
    close(figures(teleported), [0.175710, 0.351419, 0.0], 6e-7);
}

#[test]
fn the_closed_form_agrees_with_the_density_matrix() {
    for order in ["2", "3", "4", "5", "8", "9", "13"] {
        for (source, channel, reading, teleport) in [
            ("", "", "ideal", false),
            ("dephasing:0.3", "", "ideal", false),
            ("depolarizing:0.07", "dephasing:0.2,loss:0.5,depolarizing:0.1", "ideal", false),
            ("alice:depolarizing:0.07", "bob:dephasing:0.2", "readout:0.05", true),
        ] {
            let exact = |repeat| {
                let setup = Setup { repeat, twirl: true, ..setup(order, source, channel) };
                changed(setup, |apparatus| {
                    (apparatus.measurement, apparatus.teleport) = (measurement(reading), teleport)
                })
            };
            let Setup { field, apparatus, .. } = exact(None);
            let closed = closed::figures(&field, &apparatus);
            close([closed.error_mean, closed.error_max, 0.0], figures(exact(None)), 1e-10);
            let (voted, exact) = (closed.after(5, None), figures(exact(Some(5))));
            assert!(
                voted.error_max > exact[1] - 1e-10
                    && (!voted.exact || voted.error_max < exact[1] + 1e-10),
                "{order}"
            );
        }
    }
    let pauli = setup("5", "depolarizing:0.07", "alice:dephasing:0.2,loss:0.5");
    assert_eq!(audited(pauli).found.figures.leak.total(9), 0.0);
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
    let splitter = "beam-splitter:visibility=0.8,efficiency=0.7,dark=0.05";
    for (order, backend, [source, gate, channel], reading, teleport, runs) in [
        (2, frame, ["depolarizing:0.2", "", "loss:0.3"], "ideal", false, 1),
        (9, frame, ["dephasing:0.2", "", "depolarizing:0.1"], "ideal", false, 1),
        (16, frame, ["dephasing:0.1", "", "depolarizing:0.1"], "readout:0.02", true, 1),
        (31, frame, ["", "", "depolarizing:0.1,dephasing:0.1"], "readout:0.1", false, 1),
        (5, frame, ["", "", "depolarizing:0.3"], "ideal", false, 5),
        (4, frame, ["", "alice:depolarizing:0.3", ""], "ideal", false, 1),
        (2, frame, ["", "dephasing:0.1", "bob:loss:0.2"], splitter, false, 1),
        (3, vector, ["dephasing:0.2", "", "depolarizing:0.1"], "ideal", false, 1),
        (5, vector, ["damping:0.1", "", ""], "ideal", false, 1),
        (3, vector, ["bob:damping:0.2", "damping:0.1", "alice:damping:0.1"], "ideal", true, 1),
        (4, vector, ["kraus:", "", "damping:0.3"], "ideal", false, 3),
    ] {
        let noise = |text: &str| Noise::parse_with(text, |_| Ok(kraus.clone())).unwrap_or_default();
        let [source_noise, gate_noise, channel_noise] = [source, gate, channel].map(noise);
        let measurement = measurement(reading);
        let apparatus = Apparatus {
            backend,
            source_state: None,
            source_noise,
            gate_noise,
            channel_noise,
            teleport,
            measurement,
        };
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
            figures(with_state(order, damped_pair())),
            figures(setup(order, "damping:0.1", "")),
            1e-12,
        );
    }
    for (cell, value, cause) in [(1, 0.2, "not Hermitian"), (0, 2.0, "trace is"), (5, 0.045, "")] {
        let mut state = damped_pair();
        state.entries[cell] = value.into();
        let outcome = SourceState::new(state, None, false);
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
        (audited.found.figures.leak.one_try - 1.0).abs() < 1e-9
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
        audit(setup("2", "", "depolarizing:0.9"), &Progress::default())
            .unwrap()
            .found
            .to_target
            .is_none()
    );
}

#[test]
fn a_sweep_replaces_one_noise_and_the_report_escapes_names() {
    let swept =
        Setup { sweep: "source:damping:0:0.2:3".parse().ok(), ..setup("2", "damping:0.7", "") };
    let audited = audit(swept, &Progress::default()).unwrap();
    assert!(
        (audited.points[1].with(false).figures.leak.one_try - 0.066667).abs() < 1e-6
            && audited.points[1].with(true).figures.leak.one_try == 0.0
    );
    assert_eq!(audited.csv().lines().count(), 7);
    let page = self::audited(with_state("2", damped_pair())).html("<script>");
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script"));
    for text in [
        "damping:0:1",
        "source:kraus:0:1",
        "source:damping:1:0",
        "source:damping:0:2",
        "source:damping:0:1:1",
        "measurement:readout:0:0.6",
        "measurement:damping:0:1",
        "gate:carol:damping:0:1",
    ] {
        assert!(text.parse::<Sweep>().is_err(), "{text}");
    }
}

#[test]
fn a_noisy_gate_leaks_from_an_ideal_source_until_the_twirl_is_merged_into_it() {
    let leak = |twirl| {
        let noisy =
            |apparatus: &mut Apparatus| apparatus.gate_noise = "depolarizing:0.1".parse().unwrap();
        figures(changed(Setup { twirl, ..setup("3", "", "") }, noisy))[2]
    };
    assert!(leak(false) > 0.01 && leak(true) == 0.0);
}

#[test]
fn the_verdict_says_what_trust_in_the_source_and_the_twirl_are_worth() {
    let verdict = |setup| audited(setup).verdict().join(" ");
    let trusting = verdict(setup("2", "depolarizing:0.1", ""));
    assert!(!trusting.contains("Nothing leaks") && trusting.contains("one run leaks 0.586430"));
    assert!(
        verdict(Setup { twirl: true, ..setup("2", "depolarizing:0.1", "") })
            .contains("Nothing leaks")
    );
    assert!(verdict(setup("17", "dephasing:0.1", "")).contains("beyond this audit's reach"));

    let gate =
        |apparatus: &mut Apparatus| apparatus.gate_noise = "depolarizing:0.1".parse().unwrap();
    assert!(verdict(changed(setup("3", "", ""), gate)).contains("It raises the mean error"));

    let lossy = audited(Setup { repeat: Some(3), ..setup("2", "damping:0.1", "loss:0.99") });
    let (json, text) = (lossy.json(), lossy.text());
    for total in
        [&json["leak_total"], &json["target"]["leak_total"]].map(|total| total.as_f64().unwrap())
    {
        assert!(total > 0.4288 && text.contains(&format!("at most {total:.6}")), "{text}");
    }
}

#[test]
fn a_sweep_of_one_arm_or_of_the_measurement_equals_the_audit_at_each_point() {
    let of_bob = setup("2", "", "alice:damping:0.1,bob:damping:0.2");
    let dim = changed(setup("2", "", "alice:damping:0.1"), |apparatus| {
        apparatus.measurement = measurement("beam-splitter:visibility=0.2");
    });
    for (sweep, expected) in
        [("channel:bob:damping:0:0.2:2", of_bob), ("measurement:visibility:0:0.2:2", dim)]
    {
        let swept =
            audited(Setup { sweep: sweep.parse().ok(), ..setup("2", "", "alice:damping:0.1") });
        let Figures { error_mean, error_max, ref leak, .. } = swept.points[1].with(false).figures;
        close([error_mean, error_max, leak.one_try], figures(expected), 1e-12);
    }
}
