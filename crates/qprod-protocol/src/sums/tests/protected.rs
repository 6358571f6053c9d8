//! The messages of jobs whose results are protected.

use super::*;
use qprod_base::option::Value;

/// Under one seed, only what a sender draws for itself can differ between two messages.
#[test]
fn neither_noise_nor_a_keepers_secret_follows_from_the_seed() {
    let job = |option: &str, value: Value| {
        let mut options = Options::new(Venue::NewJobFile);
        options.set("by", vec!["alice.g=a,b,c,d,e,f,g,h".to_string()]).unwrap();
        options.set("max_keys", 9u32).unwrap();
        options.set(option, value).unwrap();
        jobs::make("table", 2, options).unwrap()
    };
    let repeats = |job: &Arc<dyn Job>| {
        [0, 1].map(|sender| {
            send(&**job, sender, 0..5, 1, 1, 9).frames == send(&**job, sender, 0..5, 1, 1, 9).frames
        })
    };
    assert_eq!(repeats(&job("min_count", 5u32.into())), [true, true]);
    assert_eq!(repeats(&job("epsilon", "0.1".into())), [false, false]);
    assert_eq!(repeats(&job("result_to", vec!["alice".to_string()].into())), [true, false]);
}

#[test]
fn cover_keys_blur_what_charlie_can_count_and_change_no_size() {
    let mut options = Options::new(Venue::NewJobFile);
    options.set("result_to", vec!["alice".to_string()]).unwrap();
    options.set("max_keys", 9u32).unwrap();
    let (job, mut seen) = (&*jobs::make("table", 2, options).unwrap(), HashSet::new());
    for seed in 0..20 {
        let sent = [0, 1].map(|sender| send(job, sender, 0..5, 1, seed, 9));
        assert!(sent.iter().all(|sent| sent.announcement.shape.rows == 5 + 168));
        // The one part starts with a count for each of 6 bins, and then has the tags.
        let [hers, his] = sent.map(|sent| {
            HashSet::<_>::from_iter(
                sent.frames[0][6..].chunks(15).take(5 + 168).map(<[u8]>::to_vec),
            )
        });
        seen.insert(hers.intersection(&his).count());
    }
    assert!(seen.len() > 8 && seen.iter().all(|common| common.abs_diff(5 + 84) < 40), "{seen:?}");
}

/// This also holds the closing pad, the masks and the cover keys in place, which no result would miss.
#[test]
fn the_wire_format_of_protected_sums_is_fixed() {
    let digest = |(option, value): (&str, Value)| {
        let mut options = Options::new(Venue::NewJobFile);
        options.set("max_keys", 9u32).unwrap();
        options.set(option, value).unwrap();
        let (job, mut hasher) = (jobs::make("table", 2, options).unwrap(), blake3::Hasher::new());
        let (progress, seed) =
            (&Progress::default(), |number| Seed::for_simulation(Some(number)).unwrap());
        let (work, shared) = (Work { threads: 1, progress }, seed(1));
        for sender in 0..2 {
            let mut half = job
                .sender(sender, Input::Totals(Totals::of_rows(&[("k", vec![])])), progress)
                .unwrap();
            half.fix_private_seed(seed(2 + sender as u64));
            let mut message = half.start(&shared, work).unwrap();
            hasher.update(&message.note(work).unwrap().unwrap_or_default());
            message
                .write(0..message.frames(), work, &mut |parts| {
                    Ok(_ = hasher.update(&parts.concat()))
                })
                .unwrap();
        }
        hasher.finalize().to_hex()[..16].to_string()
    };
    let bob = || Value::List(vec!["bob".into()]);
    assert_eq!(
        [("keep", bob()), ("result_to", bob()), ("epsilon", "1".into())].map(digest),
        ["ab8341f114332628", "2945684e30c76409", "17ab5fd35cb4f14f"]
    );
}

/// With no keys, Bob's own totals are 0, so his closing sums are the pads alone.
#[test]
fn bobs_closing_sums_are_padded() {
    let mut options = Options::new(Venue::NewJobFile);
    options.set("keep", ["alice", "bob"].map(String::from).to_vec()).unwrap();
    options.set("max_keys", 300u32).unwrap();
    let job = &*jobs::make("table", 2, options).unwrap();
    let closing =
        |seed| *send(job, 1, 0..0, 0, seed, 99).frames.concat().last_chunk::<4>().unwrap();
    assert_ne!(closing(1), closing(2));
}
