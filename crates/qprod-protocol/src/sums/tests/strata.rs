//! The messages of a table in which Bob discloses a column.

use super::*;

const STRATA: [u32; 6] = [0, 1, 1, 2, 2, 2];
/// With so few keys there is one bin, whose count comes before the tags.
const FIRST_STRATUM: usize = 1 + 15 * STRATA.len();

fn disclosing(values: &str, readers: &[&str]) -> Arc<dyn Job> {
    let mut options = Options::new(Venue::NewJobFile);
    options.set("by", vec![format!("bob.d={values}")]).unwrap();
    options.set("disclose", vec!["bob.d".to_string()]).unwrap();
    options.set("result_to", Vec::from_iter(readers.iter().map(|name| name.to_string()))).unwrap();
    options.set("max_keys", 9u32).unwrap();
    jobs::make("table", 2, options).unwrap()
}

/// Both senders have the same six keys.
fn messages(job: &dyn Job, seed: u64) -> [Sent; 2] {
    let totals = || Totals::of_rows(&["a", "b", "c", "d", "e", "f"].map(|key| (key, Vec::new())));
    [
        send_totals(job, 0, totals(), seed, 9),
        send_totals(job, 1, totals().in_strata(&STRATA), seed, 9),
    ]
}

#[test]
fn the_other_senders_message_does_not_depend_on_the_strata() {
    let [few, many] =
        ["x,y,z", "x,y,z,a,b,c,d"].map(|values| messages(&*disclosing(values, &[]), 1));
    assert_eq!(few[0].frames, many[0].frames);
    // A count of 9 keys takes one byte, and only the closing sums grow.
    assert_eq!(few[1].frames.concat().len() + 4, many[1].frames.concat().len());
    let digest = blake3::hash(&few.map(|sent| sent.frames.concat()).concat());
    assert_eq!(&digest.to_hex()[..16], "b1103e964e2d8a39");
}

#[test]
fn a_stratum_that_the_job_lacks_is_its_senders_fault() {
    let job = &*disclosing("x,y,z", &[]);
    let mut sent = messages(job, 1);
    let mut strata = sent[1].frames[0][FIRST_STRATUM..][..STRATA.len()].to_vec();
    strata.sort_unstable();
    assert!(strata == STRATA.map(|own| own as u8) && receive(job, sent.clone()).is_ok());
    sent[1].frames[0][FIRST_STRATUM] = 3;
    assert!(receive(job, sent).err().unwrap().to_string().starts_with("sender 1 sent"));
}

#[test]
fn a_blind_charlie_sees_the_strata_shuffled_and_each_with_its_own_cover_keys() {
    const ENTRIES: usize = 6 + 3 * 168;
    const BINS: usize = (9 + 3 * 168usize).div_ceil(32);
    let (job, mut orders, mut covers) =
        (&*disclosing("x,y,z", &["alice"]), HashSet::new(), HashSet::new());
    for seed in 0..30 {
        let [alice, bob] = messages(job, seed).map(|sent| sent.frames.concat());
        let hers = HashSet::<_>::from_iter(alice[BINS..].chunks(15).take(ENTRIES));
        let (mut sizes, mut common) = ([0; 3], [0; 3]);
        for (tag, &stratum) in bob[BINS..].chunks(15).zip(&bob[BINS + 15 * ENTRIES..][..ENTRIES]) {
            sizes[usize::from(stratum)] += 1;
            common[usize::from(stratum)] += i32::from(hers.contains(tag));
        }
        orders.insert(sizes.map(|size| size - 168));
        covers.insert([0, 1].map(|own| common[own] - sizes[own] - (common[2] - sizes[2])));
    }
    assert!(orders.len() == 6 && orders.contains(&[1, 2, 3]) && covers.len() > 20, "{orders:?}");
}
