//! Takes the result to a sender who reads it.
//!
//! The keeper's note goes straight to the reader, on the connection that carried the seed. The
//! receiver's parcel comes last, before the receiver releases the senders.

use super::packet::{Control, Packet};
use super::peers::Peers;
use qprod_base::{Result, require};
use qprod_protocol::message::in_frames;
use qprod_protocol::release::{Note, make_room};

pub fn send_bytes(peers: &Peers, peer: usize, bytes: &[u8]) -> Result<()> {
    in_frames(bytes, &mut |parts| peers.send_data(peer, parts))?;
    peers.flush(peer)
}

/// Gives the other sender any note of this one's `own`, and returns the other's if this one reads the
/// result. The first sender writes first, since two large notes at once would block each other.
pub fn exchange_notes(peers: &Peers, own: Option<Note>) -> Result<Option<Note>> {
    let (job, other) = (peers.file.job(), 1 - peers.me);
    let send = || own.iter().try_for_each(|note| send_bytes(peers, other, note));
    let receive = || {
        let is_reader = job.protections().is_reader(peers.me);
        is_reader.then(|| receive_note(peers, other, job.note_bytes()? as usize)).transpose()
    };
    if peers.me == 0 {
        send()?;
        let note = receive()?;
        return peers.expect(other, Control::Done).map(|()| note);
    }
    let note = receive()?;
    send()?;
    peers.send_last(other, &Packet::Control(Control::Done));
    Ok(note)
}

fn receive_note(peers: &Peers, keeper: usize, len: usize) -> Result<Note> {
    let mut note = Note::new(Vec::with_capacity(len));
    while note.len() < len {
        let frame = Note::new(peers.receive_data(keeper)?);
        require!((1..=len - note.len()).contains(&frame.len()), or = peers.unexpected(keeper));
        note.extend_from_slice(&frame);
    }
    Ok(note)
}

/// All that the receiver sends a reader before it releases the senders, which is at `most` so many bytes.
pub fn receive_parcel(peers: &Peers, most: u64) -> Result<Vec<u8>> {
    let (receiver, mut parcel) = (peers.file.receiver(), Vec::new());
    loop {
        match peers.receive(receiver)? {
            Packet::Control(Control::Done) => return Ok(parcel),
            Packet::Data(frame)
                if !frame.is_empty() && (parcel.len() + frame.len()) as u64 <= most =>
            {
                make_room(&mut parcel, frame.len())?;
                parcel.extend_from_slice(&frame);
            }
            _ => return Err(peers.unexpected(receiver)),
        }
    }
}
