//! Results read back as they were written, and the files that they replace.

use crate::support::{Folder, lines};
use crate::trial::Trial;
use serde_json::json;

const TABLES: [&str; 2] = ["csv", "xlsx"];

/// Writes these keys as a result with this ending, and reads that against the original.
#[track_caller]
fn assert_reads_back(keys: &[Vec<&str>], ending: &str) {
    let (columns, headings) = match keys[0].len() {
        1 => ("0", "item"),
        _ => ("0,1", "key1,key2"),
    };
    let mut records = Vec::new();
    for key in keys {
        records.push(json!({ "0": key[0], "1": key.get(1) }));
    }
    let folder = Folder::with(&[("keys.jsonl", &lines(records))]);
    let original = format!("intersect keys.jsonl keys.jsonl --key {columns}");
    let expected = folder.json(&original)["result"].clone();
    assert_eq!(expected.as_array().unwrap().len(), keys.len());
    folder.run(&format!("{original} -o out.{ending}")).ok();

    let is_one_line = |key: &Vec<&str>| key.len() == 1 && !key[0].contains('\n');
    let flags = match ending {
        _ if TABLES.contains(&ending) => format!("--key {headings}"),
        "txt" if keys[0].len() > 1 => "--key 1,2 --no-header --delimiter ,".into(),
        "txt" if !keys.iter().all(is_one_line) => "--key 1 --no-header".into(),
        _ => String::new(),
    };
    let again = folder.json(&format!("intersect out.{ending} out.{ending} {flags}"));
    assert_eq!(again["result"], expected, ".{ending}");
}

fn singles<'a>(items: &[&'a str]) -> Vec<Vec<&'a str>> {
    items.iter().map(|&item| vec![item]).collect()
}

const ENDINGS: [&str; 5] = ["txt", "csv", "json", "npy", "xlsx"];
const AWKWARD: [&str; 13] = [
    "Zoë",
    "名前😀",
    "a,b",
    "say \"hi\"",
    "\"q\"",
    "x;y",
    "a\tb",
    "007",
    "1.250",
    "-5",
    "_x000D_",
    "_x0041\u{1}",
    "a\u{1}b",
];
const FORMULAS: [&str; 4] = ["=1+1", "+44 20", "-x", "@home"];

#[test]
fn awkward_items_read_back() {
    for ending in ENDINGS {
        assert_reads_back(&singles(&AWKWARD), ending);
        assert_reads_back(&singles(&["two\nlines", "plain"]), ending);
    }
}

#[test]
fn keys_of_several_cells_read_back() {
    let mut keys: Vec<_> = AWKWARD.iter().map(|&cell| vec![cell, "01"]).collect();
    keys.extend([vec!["two\nlines", "é"], vec!["", "second"]]);
    for ending in ENDINGS {
        assert_reads_back(&keys, ending);
    }
}

#[test]
fn items_like_formulas_read_back() {
    for ending in ["txt", "json", "npy", "xlsx"] {
        assert_reads_back(&singles(&FORMULAS), ending);
    }
}

#[test]
fn items_that_csv_guards_read_back() {
    assert_reads_back(&singles(&FORMULAS), "csv");
    assert_reads_back(&FORMULAS.map(|cell| vec![cell, cell]), "csv");
}

#[test]
fn an_empty_result_reads_back() {
    let folder = Folder::with(&[("a", "ash\n"), ("b", "elm\n")]);
    for ending in ENDINGS {
        folder.run(&format!("intersect a b -o out.{ending}")).ok();
        let flags = if TABLES.contains(&ending) { "--key item" } else { "" };
        assert_eq!(folder.run(&format!("intersect out.{ending} out.{ending} {flags}")).ok(), "");
    }
}

#[test]
fn numbers_read_back() {
    let fractions = ["1.125", "-0.001", "999999999999999", "12345678901234567890.125", "0"];
    let integers = ["-9007199254740993", "7", "0", "1", "2"];
    for ending in ENDINGS {
        let numbers = lines(if ending == "npy" { integers } else { fractions });
        let folder = Folder::with(&[("a", &numbers), ("ones", &lines([1; 5])), ("one", "1")]);
        folder.run(&format!("product a ones -o out.{ending}")).ok();
        assert_eq!(folder.run(&format!("product out.{ending} ones")).ok(), numbers, ".{ending}");
        for job in ["dot a ones", "intersect a a --count"] {
            folder.run(&format!("{job} -o out.{ending}")).ok();
            assert_eq!(folder.run(&format!("dot out.{ending} one")).ok(), folder.run(job).ok());
        }
    }
}

#[test]
fn endings_that_would_mislead_are_refused() {
    let folder = Folder::with(&[("a", "1\n")]);
    for name in ["out.xls", "out.parquet", "out.csv.gz"] {
        folder.run(&format!("dot a a --strict -o {name}")).failed(2, "use .xlsx, .csv");
        assert!(!folder.path(name).exists());
    }
}

#[test]
fn charlie_writes_a_workbook() {
    let trial = Trial::new(
        "product --field 2^61-1",
        &[("alice", "2\n1073741824"), ("bob", "3\n1073741825")],
    );
    assert_eq!(trial.result(["", "", "-o out.xlsx"]), "");
    trial.folder.write("ones", "1\n1\n");
    assert_eq!(trial.folder.run("product out.xlsx ones").ok(), "6\n1152921505680588800\n");
}

#[cfg(target_os = "linux")]
mod files {
    use super::*;
    use std::fs;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

    fn folder() -> Folder {
        Folder::with(&[("a", "3\n")])
    }

    #[test]
    fn a_replaced_file_keeps_its_owner_group_and_mode() {
        let folder = folder();
        let path = folder.path("out");
        folder.write("out", "old");
        // Only root may do this. For others, the mode is still tested.
        let _ = chown(&path, Some(1234), Some(4321));
        fs::set_permissions(&path, PermissionsExt::from_mode(0o640)).unwrap();
        let access = || fs::metadata(&path).map(|file| (file.uid(), file.gid(), file.mode()));
        let before = access().unwrap();
        folder.run("dot a a -o out").ok();
        assert_eq!((access().unwrap(), &*folder.read("out")), (before, "9\n"));
    }

    #[test]
    fn a_descriptor_is_written_in_turn() {
        let folder = folder();
        symlink("/dev/stderr", folder.path("link")).unwrap();
        let names = [("/dev/stdout", 1), ("/dev/stderr", 2), ("link", 2), ("/proc/self/fd/7", 7)];
        for (name, n) in names {
            let commands = format!("echo before >&{n}; $Q dot a a -q -o {name}; echo after >&{n}");
            folder.shell(&format!("({commands}) {n}>log")).ok();
            assert_eq!(folder.read("log"), "before\n9\nafter\n", "{name}");
        }
        folder.shell("$Q dot a a -o /dev/stdin <a").failed(2, "reading only");
        assert_eq!(folder.read("a"), "3\n");
    }

    #[test]
    fn a_dangling_link_stays_and_its_target_is_written() {
        let folder = folder();
        folder
            .shell("mkdir sub && ln -s sub/next out && ln -s target sub/next && ln -s loop loop")
            .ok();
        folder.run("dot a a -o out").ok();
        assert!(folder.path("out").is_symlink() && folder.path("sub/next").is_symlink());
        assert_eq!(folder.read("sub/target"), "9\n");
        folder.run("dot a a -o loop").failed(2, "symbolic links");
    }

    #[test]
    fn a_workbook_that_cannot_be_written_is_an_error() {
        let folder = Folder::with(&[("a", &lines(0..5000))]);
        symlink("/dev/full", folder.path("full.xlsx")).unwrap();
        folder.run("product a a -o full.xlsx").failed(2, "free some space");
        let ended = folder.shell("trap '' XFSZ; ulimit -f 16; $Q product a a -o out.xlsx");
        ended.failed(2, "temporary");
        assert!(!ended.err.contains("panicked") && !folder.path("out.xlsx").exists());
    }

    #[test]
    fn an_export_fills_an_empty_folder_or_leaves_it_empty() {
        for (start, output) in [("cd kept;", "."), ("", "kept"), ("", "link")] {
            let folder = folder();
            folder.shell("mkdir kept && ln -s kept link").ok();
            let (kept, input) = (folder.path("kept"), folder.path("a").display().to_string());
            let inode = fs::metadata(&kept).unwrap().ino();
            let export =
                format!("{start} $Q export --field 4 --format stim {input} {input} -o {output}");

            folder.shell(&format!("trap '' XFSZ; ulimit -f 0; {export}")).failed(2, "cannot write");
            assert_eq!(fs::read_dir(&kept).unwrap().count(), 0);

            folder.shell(&export).ok();
            assert_eq!(fs::metadata(&kept).unwrap().ino(), inode);
            assert!(kept.join("manifest.json").exists() && folder.path("link").is_symlink());
            for entry in fs::read_dir(&kept).unwrap() {
                assert_eq!(entry.unwrap().metadata().unwrap().mode(), 0o100600);
            }
        }
    }
}
