//! A receiver who signs a result that has the wrong note in it.

use super::*;
use qprod_data::keys::Items;

impl Parties {
    /// The header and the frames of the receiver's file, after a whole run through this folder.
    fn combined(&self, folder: &str) -> (Header, Vec<Vec<u8>>) {
        let path = self.path(folder);
        let (mail, store) = (|| mail_at(std::slice::from_ref(&path)).unwrap(), &Folder(&path));
        let marks = SpentMarks::in_folders(&self.path("bob.key"), &self.path("state"));
        for sender in 0..2 {
            let mut items = Items::default();
            items.push("both");
            let input = Input::Items { items, columns: 1, dummies: Default::default() };
            let load = || self.file.job().sender(sender, input, &self.progress);
            self.post(sender)
                .send((sender > 0).then(mail).as_ref(), store, &marks, load, || Ok(()))
                .unwrap();
        }
        let name = &self.post(2).combine(&mail(), store).unwrap().files[0].name;

        let (file, signer) =
            (fs::File::open(path.join(name)).unwrap(), self.identities[2].public_key());
        let (mut unsealer, header, _) =
            Unsealer::open(file, &self.identities[1].opener(), &[signer]).unwrap();
        (header, std::iter::from_fn(|| unsealer.frame().unwrap().map(Vec::from)).collect())
    }

    /// What Charlie can seal to Bob.
    fn sealed_by_charlie(&self, header: &Header, frames: &[&[u8]]) -> Vec<u8> {
        let recipient = self.identities[1].opener().to_public();
        let mut sealer = Sealer::new(Vec::new(), header, &self.identities[2], &recipient).unwrap();
        frames.iter().for_each(|frame| sealer.frame(&[frame]).unwrap());
        sealer.finish().unwrap()
    }
}

#[test]
fn a_result_opens_only_with_the_keepers_note_for_its_own_run() {
    let mut options = Options::new(Venue::NewJobFile);
    options.set("result_to", vec!["bob".to_string()]).unwrap();
    let parties = Parties::of_job("intersect", options);
    let ((header, own), (_, other)) = (parties.combined("one"), parties.combined("other"));
    let read = |frames: &[&[u8]]| {
        fs::write(parties.path("result"), parties.sealed_by_charlie(&header, frames)).unwrap();
        let mail = mail_at(&[parties.path("result")]).unwrap();
        parties
            .post(1)
            .receive(&mail, &mut SliceSink::<u8>::new(&mut []))
            .map(|(_, report, _)| report.outcome.answer)
    };
    assert!(
        matches!(read(&[&own[0], &[], &own[2]]), Ok(Answer::Items(items)) if items.iter().eq(["both"]))
    );

    let as_alice = Header { from: "alice".into(), ..header.of_same_run(Kind::Note) };
    let forged = parties.sealed_by_charlie(&as_alice, &[&[1; 33]]);
    for (frames, cause) in [
        (&[&other[0][..], &[], &other[2]][..], "does not hold alice's note for this run"),
        (&[&forged, &[], &own[2]], "does not hold alice's note for this run"),
        (&[&own[0], &[], &other[2]], "do not fit"),
        (&[&own[0], &[], &[2]], "a later qprod"),
        (&[&own[0], &own[2]], "damaged"),
    ] {
        let error = read(frames).err().unwrap().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
