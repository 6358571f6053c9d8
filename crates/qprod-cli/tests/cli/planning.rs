//! Planning an experiment: units, heralding, thresholds, rates and sweeps. The Python tests hold the
//! figures against separate density matrices.

use crate::support::{Folder, lines};
use serde_json::Value;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn heralded_pairs_add_up_in_the_audit_and_in_every_kind_of_job() {
    let folder =
        Folder::with(&[("ones", &lines([1; 4000])), ("keys", &format!("k\n{}", lines(0..2000)))]);
    // The senders' pair takes 2 tries. Alice's with Charlie takes 2 · 2, and Bob's 10.
    let loss = "--teleport --source-noise alice:loss:0.5 --channel-noise bob:loss:10dB";
    let audit = folder.json(&format!("audit --field 4 {loss} --pair-rate 6400"));
    assert!((number(&audit["pairs_per_product"]) - 32.0).abs() < 1e-9);
    assert!((number(&audit["products_per_second"]) - 200.0).abs() < 1e-9);

    for job in
        ["product ones ones --field 4", "dot ones ones", "table keys keys --key k --universe keys"]
    {
        let [ideal, lossy] = ["", loss].map(|loss| folder.json(&format!("{job} {loss} --seed 1")));
        let ratio = number(&lossy["pairs"]) / number(&ideal["pairs"]);
        assert!(ideal["result"] == lossy["result"] && (ratio - 16.0).abs() < 1.0, "{job}: {ratio}");
    }
}

#[test]
fn a_threshold_serves_every_job_that_a_beam_splitter_does() {
    let folder = Folder::with(&[("a", "0\n0\n1\n1"), ("b", "0\n1\n0\n1"), ("u", "0\n1\n2")]);
    let apparatus = "--channel-noise loss:20km --measurement beam-splitter:visibility=0.95";
    let audit = folder.json(&format!("audit --field 2 {apparatus} --target 1e-9"));
    let (threshold, runs) = (&audit["threshold"]["coincidences"], &audit["threshold"]["repeats"]);
    assert!(audit["target"]["repeats"].is_null());

    let counted = format!("{apparatus},threshold={threshold} --repeat {runs}");
    let products = folder.json(&format!("product a b --field 2 {counted}"));
    assert_eq!(products["result"], serde_json::json!(["0", "0", "0", "1"]));
    assert_eq!(number(&products["pairs"]), 4.0 * number(runs));
    assert_eq!(folder.run(&format!("dot a b --bits {counted}")).ok(), "1\n");
    assert_eq!(folder.run(&format!("intersect a u --universe u {counted}")).ok(), "0\n1\n");
}

#[test]
fn a_sweep_over_distance_has_every_quantity_in_every_form() {
    let folder = Folder::with(&[]);
    let audit = |km: u8, rest: &str| {
        let noise = format!("--source-noise damping:0.1 --channel-noise loss:1dB,loss:{km}km@0.3");
        format!("audit --field 2 {noise} --pair-rate 1e6 {rest}")
    };
    let sweep = "--sweep channel:loss:0:60km@0.3:3";
    let swept =
        folder.json(&audit(7, &format!("{sweep} --csv s.csv --svg figures --report r.html")));
    let (row, alone) = (&swept["sweep"][2], folder.json(&audit(30, "")));
    assert_eq!((&row["strength"], &swept["sweep_unit"]), (&30.0.into(), &"km".into()));
    assert_eq!(row["best_products_per_second"], alone["target"]["products_per_second"]);

    let (csv, page, text) =
        (folder.read("s.csv"), folder.read("r.html"), folder.run(&audit(7, sweep)).ok());
    let csv: Vec<Vec<_>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(csv[0][..6].join(","), "strength,twirl,error_mean,error_max,leak,pairs_per_product");
    for (key, shown) in [
        ("leak_total", format!("{:.6}", number(&alone["leak_total"]))),
        ("leak_untrusted", "0.478954".into()),
        ("pairs_per_product", "100.00".into()),
        ("products_per_second", "10,000".into()),
    ] {
        let column = csv[0].iter().position(|&name| name == key).unwrap();
        assert_eq!(row[key], alone[key]);
        assert!((csv[3][column].parse::<f64>().unwrap() / number(&alone[key]) - 1.0).abs() < 1e-12);
        assert!(text.contains(&shown) && page.contains(&format!("<td>{shown}")), "{key}: {text}");
    }
    for (name, is_logarithmic) in
        [("error", false), ("leak", false), ("pairs", true), ("rate", true)]
    {
        let svg = folder.read(&format!("figures/{name}.svg"));
        assert!(svg.contains(r#"width="324""#) && !svg.contains("NaN") && !svg.contains("inf"));
        assert_eq!(svg.contains("10<tspan"), is_logarithmic, "{name}");
    }
    assert!(folder.read("figures/view.svg").contains("square-root scale"));
}

#[test]
fn a_logarithmic_sweep_rises_by_a_constant_factor() {
    let swept = Folder::with(&[]).json("audit --field 2 --sweep measurement:dark:1e-7:1e-4:4:log");
    let strengths =
        swept["sweep"].as_array().unwrap().iter().step_by(2).map(|row| number(&row["strength"]));
    assert_eq!(strengths.collect::<Vec<_>>(), [1e-7, 1e-6, 1e-5, 1e-4]);
}

#[test]
fn the_verdict_says_what_each_leak_is_of() {
    let folder = Folder::with(&[]);
    let audit = "audit --field 2 --source-noise damping:0.1 --channel-noise loss:0.9";
    let text = folder.run(&format!("{audit} --report r.html")).ok();
    for words in [
        "conditional on both qudits arriving, as they do in 1.00%",
        "could choose a state that leaks more",
    ] {
        assert!(text.contains(words) && folder.read("r.html").contains(words), "{text}");
        assert!(!folder.run(&format!("{audit} --twirl")).ok().contains(words));
    }
}

#[test]
fn a_plan_that_makes_no_sense_is_refused() {
    let folder = Folder::with(&[("a", "1")]);
    for (options, cause) in [
        ("--channel-noise loss:10miles", "loss:10km@0.35"),
        ("--channel-noise loss:-3dB", "loss:3dB"),
        ("--channel-noise loss:10km@", "loss:10km@0.35"),
        ("--channel-noise loss:3dB@2", "loss:3dB"),
        ("--channel-noise loss:0.1@2", "loss:3dB"),
        ("--channel-noise loss:501km", "limit of 100 dB"),
        ("--channel-noise dephasing:49us", "a wait and T₂"),
        ("--channel-noise damping:49us/0ms", "a wait and T₁"),
        ("--channel-noise damping:49us/1", "a wait and T₁"),
        ("--channel-noise depolarizing:3dB", "from 0 to 1"),
        ("--pair-rate 0", "above 0"),
        ("--pair-rate inf", "above 0"),
        ("--sweep channel:loss:3dB:50km", "one unit"),
        ("--sweep channel:loss:0.1:50km", "one unit"),
        ("--sweep channel:loss:0:50km:log", "starts above 0"),
        ("--sweep channel:damping:0:50km", "a wait and T₁"),
        ("--sweep measurement:dark:0:5km", "is not a sweep"),
        ("--measurement beam-splitter:threshold=0", "from 1 to 1001"),
        ("--measurement beam-splitter:threshold=5", "give from 5 to"),
        ("--measurement beam-splitter:threshold=1,counting", "only click"),
    ] {
        folder.run(&format!("audit --field 2 {options}")).failed(2, cause);
    }
    folder
        .run("product a a --field 2 --teleport --channel-noise loss:70dB")
        .failed(2, "lower the loss");
}
