//! Every job between real processes.

use crate::support::{Folder, QPROD, lines};
use crate::trial::{Damage, Trial, free_ports};
use serde_json::Value;
use std::io::Write;
use std::net::{TcpListener, TcpStream};

const PLAIN: [&str; 3] = [""; 3];

#[test]
fn every_job_on_numbers() {
    let (a, b) = (|n: u64| n * n % 251, |n: u64| (n + 3) % 7);
    let rows = || 0..40_000;
    let trial =
        |job| Trial::new(job, &[("alice", &lines(rows().map(a))), ("bob", &lines(rows().map(b)))]);
    let products = || rows().map(|n| a(n) * b(n));
    for (job, expected) in [
        ("product --field 251", lines(products().map(|p| p % 251))),
        ("product --field 251 --scheme compact", lines(products().map(|p| p % 251))),
        ("product --field 2^61-1", lines(products())),
        ("product", lines(products())),
        ("dot --field 251", lines([products().sum::<u64>() % 251])),
        ("dot --digits 3 --decimals 30", lines([products().sum::<u64>()])),
    ] {
        assert!(trial(job).result(PLAIN) == expected, "{job}");
    }
    for (job, alice, bob, expected) in [
        ("dot --bits", "1\n1\n0\n1", "1\n0\n1\n1", "2\n"),
        ("product --field 2^8 --modulus 0x11b", "0x57", "0x83", "193\n"),
        ("product --digits 1 --decimals 2", "-0.25", "1,5", "-0.375\n"),
        ("product --field 2^4096-2549", "6", "7", "42\n"),
    ] {
        assert_eq!(Trial::new(job, &[("alice", alice), ("bob", bob)]).result(PLAIN), expected);
    }
}

#[test]
fn every_job_on_keys() {
    let files = [
        ("alice", "k,v\nAda,2\nbo,3\ncy,5"),
        ("bob", "v;k\n7;cy\n1;ada\n9;di"),
        ("u.txt", "ada\nbo\ncy"),
    ];
    for (job, options, expected) in [
        ("intersect", "--key k", "cy\n"),
        ("intersect --ignore-case --pad-items 100 --pad-width 8", "--key k", "ada\ncy\n"),
        ("intersect --count --ignore-case", "--key k", "2\n"),
        ("intersect --universe u.txt --ignore-unknown", "--key k", "cy\n"),
        ("intersect --universe u.txt --ignore-unknown --ignore-case --count", "--key k", "2\n"),
        ("dot --universe u.txt --ignore-unknown --ignore-case", "--key k --column v", "37\n"),
    ] {
        assert_eq!(Trial::new(job, &files).result([options, options, ""]), expected, "{job}");
    }
    for (alice, bob, expected) in [
        ("", "", ""),
        ("", "7", ""),
        (&*lines(0..100_000), "7\nx", "7\n"),
        ("7\nx", &*lines(0..100_000), "7\n"),
    ] {
        assert_eq!(
            Trial::new("intersect", &[("alice", alice), ("bob", bob)]).result(PLAIN),
            expected
        );
    }
}

#[test]
fn five_senders_and_charlie_are_six_processes() {
    let names = ["alice", "bob", "carol", "dave", "erin"];
    let files = [
        ("alice", "1\n2\n3"),
        ("bob", "2\n0\n3"),
        ("carol", "3\n2\n0"),
        ("dave", "4\n3\n2"),
        ("erin", "5\n2\n3"),
        ("u", "0\n1\n2\n3\n4\n5"),
    ];
    for (job, expected) in [
        ("product --field 11", "10\n0\n0\n"),
        ("product", "120\n0\n0\n"),
        ("intersect --universe u", "2\n3\n"),
        ("intersect --universe u --count", "2\n"),
    ] {
        let trial = Trial::new(&format!("{job} --senders 5"), &files);
        let senders = names.map(|name| trial.start(name, ""));
        assert_eq!(trial.start("charlie", "").wait().ok(), expected);
        assert!(senders.into_iter().all(|sender| sender.wait().ok().is_empty()));
    }
}

#[test]
fn bytes_sent_stay_within_their_budgets() {
    let (bits, items) = (lines((0..1_000_000).map(|n| n % 2)), lines(0..1_000_000));
    for (job, input, budget) in [
        ("product --field 2", &bits, 0.55),
        ("product --field 2^61-1", &bits, 33.0),
        ("dot --field 2^61-1", &bits, 17.0),
        ("intersect --count", &items, 24.0),
    ] {
        let ends = Trial::new(job, &[("alice", input), ("bob", input)]).run(["--json"; 3]);
        let reports = ends.map(|ended| serde_json::from_str::<Value>(&ended.ok()).unwrap());
        let sent: f64 = reports.iter().map(|report| report["bytes_sent"].as_f64().unwrap()).sum();
        assert!(sent <= budget * 1e6 && sent > budget * 0.9e6, "{job}: {sent}");
        assert!((reports[2]["bytes_total"].as_f64().unwrap() - sent).abs() < 2000.0);
        assert!(reports[0].get("result").is_none());
    }
}

#[test]
fn parties_wait_in_any_order_and_say_for_whom() {
    for [first, second, last] in
        [["alice", "bob", "charlie"], ["charlie", "alice", "bob"], ["bob", "charlie", "alice"]]
    {
        let trial = Trial::new("dot", &[("alice", "6"), ("bob", "7")]);
        let waiting = [
            trial.start(first, "").until("Waiting for"),
            trial.start(second, "").until(&format!("Waiting for {last}.")),
        ];
        let outputs: String = waiting
            .into_iter()
            .chain([trial.start(last, "")])
            .map(|party| party.wait().ok())
            .collect();
        assert_eq!(outputs, "42\n");
    }
}

#[test]
fn strangers_neither_end_nor_stall_a_run() {
    let trial = Trial::new("dot", &[("alice", "6"), ("bob", "7")]);
    let waiting = ["charlie", "bob"].map(|name| trial.start(name, "").until("Waiting for"));
    let mut strangers: Vec<_> =
        (0..300).map(|n| TcpStream::connect(("127.0.0.1", trial.port + n % 2)).unwrap()).collect();
    strangers[299].write_all(b"GET / HTTP/1.0\r\n\r\n").unwrap();
    strangers[298].write_all(b"\x16\x03\x01\x02").unwrap();
    trial.start("alice", "").wait().ok();
    assert_eq!(waiting.map(|party| party.wait().ok()), ["42\n", ""]);
}

#[test]
fn a_job_may_outlast_its_timeout_and_nothing_shows_on_the_wire() {
    let secrets = lines((0..60_000).map(|n| format!("secret{n}")));
    let trial = Trial::new("intersect", &[("alice", "secret7"), ("bob", &secrets)]);
    let passed = trial.relay(usize::MAX, Damage::Crawl);
    assert_eq!(trial.result(["--timeout 3"; 3]), "secret7\n");
    let passed = passed.recv().unwrap();
    assert!(
        passed.len() > 1_500_000
            && !passed.windows(6).any(|bytes| bytes == b"secret" || bytes == b"sender")
    );
}

#[test]
fn an_identity_has_mode_0600() {
    let folder = Folder::with(&[]);
    folder.run("keygen -o alice.key").ok();
    assert_eq!(folder.shell("ls -l alice.key | cut -c1-10").ok(), "-rw-------\n");
}

#[test]
fn host_names_ipv6_and_another_listening_address_work() {
    let (folder, port) = (Folder::with(&[("alice", "6"), ("bob", "7")]), free_ports());
    let [alice, bob, charlie] = ["alice", "bob", "charlie"]
        .map(|name| folder.run(&format!("keygen -o {name}.key")).ok().trim().to_string());
    let host = if TcpListener::bind("[::1]:0").is_ok() { "[::1]" } else { "127.0.0.1" };
    let parties = format!(
        "--sender alice={alice} --sender bob={bob}@localhost:{} --receiver charlie={charlie}@{host}:{port}",
        port + 1
    );
    folder.run(&format!("init job dot {parties}")).ok();
    // Wine shows the owner's entry of an access list as the group's bits too.
    let listing = folder.shell("ls job; ls -l alice.key | cut -c8-10").ok();
    assert_eq!(listing, "job.toml\n---\n");
    folder.run("keygen -o alice.key").failed(2, "never overwritten");
    folder.run(&format!("init job dot {parties}")).failed(2, "already exists");
    // As Notepad saves it.
    let notepad = format!("\u{feff}{}", folder.read("job/job.toml").replace('\n', "\r\n"));
    folder.write("job.toml", &notepad);
    folder
        .write("alice.toml", notepad.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let trial = Trial { folder, port };
    trial.alter("charlie", &[(host, "published.invalid")]);
    assert_eq!(trial.result(["", "", &format!("--listen {host}:{port}")]), "42\n");
}

/// Three hosts on a bridge, all inside one private namespace that ends with the test.
#[test]
fn a_job_crosses_three_network_namespaces() {
    const UNSHARE: &str = "unshare --map-root-user --net --mount";
    const HOSTS: &str = r#"
        set -e
        mount -t tmpfs tmpfs /run
        ip link add hub type bridge
        ip link set hub up
        n=0
        for host in alice bob charlie; do
            n=$((n + 1))
            ip netns add $host
            ip link add v$n type veth peer name eth0 netns $host
            ip link set v$n master hub up
            ip -n $host addr add 192.0.2.$n/24 dev eth0
            ip -n $host link set eth0 up
        done
    "#;
    let trial = Trial::new("intersect", &[("alice", "a\nb"), ("bob", "b\nc")]);
    let probe = trial.folder.shell(&format!("{UNSHARE} ip link"));
    if probe.status != Some(0) {
        let cause = format!("no network namespace can be made: {}", probe.err.trim());
        assert!(std::env::var_os("QPROD_REQUIRE_NAMESPACES").is_none(), "{cause}");
        // The harness hides what `eprintln!` says in a test that passes.
        let notice = format!("\nSKIPPED a_job_crosses_three_network_namespaces: {cause}\n");
        return std::io::stderr().write_all(notice.as_bytes()).unwrap();
    }
    let [charlie, bob] = [0, 1].map(|offset| format!("127.0.0.1:{}", trial.port + offset));
    trial.alter("job", &[(&charlie, "192.0.2.3:7351"), (&bob, "192.0.2.2:7351")]);
    let party = |name| format!("ip netns exec {name} {} {}", *QPROD, trial.arguments(name, ""));
    let script = format!(
        "{} & a=$!; {} & b=$!; {}; wait $a; wait $b",
        party("alice"),
        party("bob"),
        party("charlie")
    );
    trial.folder.write("hosts.sh", format!("{HOSTS}{script}"));
    assert_eq!(trial.folder.shell(&format!("{UNSHARE} bash hosts.sh")).ok(), "b\n");
}

#[test]
fn each_party_may_keep_the_universe_in_its_own_form() {
    let files = [
        ("u.csv", "k\na\nb"),
        ("list", "b\na"),
        ("v.csv", "n;id\n1;b\n2;a"),
        ("alice", "k\na\nb"),
        ("bob", "b"),
    ];
    let trial = Trial::new("intersect --universe u.csv --key k", &files);
    assert_eq!(
        trial.result(["--universe list --key k --key=", "", "--universe v.csv --key id"]),
        "b\n"
    );
}
