//! A whole sealed file: age's encryption, round signed segments that hold a header and then frames.

use super::header::Header;
use super::segments::{Fault, SegmentReader, SegmentWriter};
use crate::identity::{Identity, PublicKey};
use age::stream::{StreamReader, StreamWriter};
use age::{DecryptError, Decryptor, Encryptor};
use qprod_io::AGE_FORMAT;
use std::io::{self, Chain, Cursor, Read, Write};
use zeroize::Zeroizing;

const END_OF_AGE_HEADER: &[u8] = b"\n--- ";
/// Ours have under 2 KiB. age itself sets no limit.
const LARGEST_AGE_HEADER: u64 = 8 << 10;
/// A segment is signed once it has this many bytes.
const SEGMENT_BYTES: usize = 1 << 19;
/// A segment that starts with this much room never moves a seed in memory.
const FIRST_ROOM: usize = 1 << 10;

fn encrypting<W: Write>(out: W, recipient: &age::pq::Recipient) -> io::Result<StreamWriter<W>> {
    Encryptor::with_recipients(std::iter::once(recipient as _))
        .map_err(io::Error::other)?
        .wrap_output(out)
}

pub struct Sealer<'a, W> {
    segments: SegmentWriter<'a, StreamWriter<W>>,
    /// Whole frames, each after its length.
    pending: Zeroizing<Vec<u8>>,
}

impl<'a, W: Write> Sealer<'a, W> {
    pub fn new(
        out: W,
        header: &Header,
        sender: &'a Identity,
        recipient: &age::pq::Recipient,
    ) -> io::Result<Self> {
        let mut segments = SegmentWriter::new(encrypting(out, recipient)?, sender)?;
        segments.write(&serde_json::to_vec(header)?)?;
        Ok(Self { segments, pending: Vec::with_capacity(FIRST_ROOM).into() })
    }

    pub fn frame(&mut self, parts: &[&[u8]]) -> io::Result<()> {
        let len: usize = parts.iter().map(|part| part.len()).sum();
        self.pending.extend((len as u32).to_le_bytes());
        parts.iter().for_each(|part| self.pending.extend_from_slice(part));
        if self.pending.len() >= SEGMENT_BYTES {
            self.segments.write(&self.pending)?;
            self.pending.clear();
        }
        Ok(())
    }

    pub fn finish(self) -> io::Result<W> {
        self.segments.finish(&self.pending)?.finish()
    }
}

pub struct Unsealer<R> {
    segments: SegmentReader<StreamReader<Chain<Cursor<Vec<u8>>, R>>>,
    segment: Zeroizing<Vec<u8>>,
    at: usize,
}

impl<R: Read> Unsealer<R> {
    /// Gives the verified header, and which of the `signers` signed it.
    pub fn open(
        mut input: R,
        opener: &age::pq::Identity,
        signers: &[PublicKey],
    ) -> Result<(Self, Header, usize), Fault> {
        let mut start = Vec::new();
        input.by_ref().take(LARGEST_AGE_HEADER).read_to_end(&mut start)?;
        if !start.starts_with(AGE_FORMAT) {
            return Err(Fault::NotSealed);
        }
        let end =
            start.windows(END_OF_AGE_HEADER.len()).position(|bytes| bytes == END_OF_AGE_HEADER);
        if end.is_none_or(|end| !start[end + 1..].contains(&b'\n')) {
            return Err(Fault::Damaged);
        }

        let decryptor = Decryptor::new(Cursor::new(start).chain(input));
        let plain = decryptor.and_then(|decryptor| decryptor.decrypt(std::iter::once(opener as _)));
        let plain = plain.map_err(|cause| match cause {
            DecryptError::NoMatchingKeys => Fault::ForSomebodyElse,
            DecryptError::Io(cause) => cause.into(),
            _ => Fault::Damaged,
        })?;
        let mut json = Vec::new();
        let (segments, signer) = SegmentReader::open(plain, signers, &mut json)?;
        let header = Header::parse(&json).ok_or(Fault::Damaged)?;
        Ok((Self { segments, segment: Zeroizing::default(), at: 0 }, header, signer))
    }

    /// `None` once the last signature has held and the file has ended.
    pub fn frame(&mut self) -> Result<Option<&[u8]>, Fault> {
        while self.at == self.segment.len() {
            if !self.segments.next(&mut self.segment)? {
                return Ok(None);
            }
            self.at = 0;
        }
        let (len, rest) = self.segment[self.at..].split_first_chunk().ok_or(Fault::Damaged)?;
        let frame = rest.get(..u32::from_le_bytes(*len) as usize).ok_or(Fault::Damaged)?;
        self.at += len.len() + frame.len();
        Ok(Some(frame))
    }
}

/// For the fuzzer: seals any segments from `identity` to itself, or with `is_signed` false, the first
/// as the whole plain text.
pub fn seal_raw(identity: &Identity, segments: [&[u8]; 2], is_signed: bool) -> io::Result<Vec<u8>> {
    let mut out = encrypting(Vec::new(), &identity.opener().to_public())?;
    if !is_signed {
        return out.write_all(segments[0]).and_then(|()| out.finish());
    }
    let mut writer = SegmentWriter::new(out, identity)?;
    writer.write(segments[0])?;
    writer.finish(segments[1])?.finish()
}

/// For the fuzzer: the frames of a file that `identity` sealed to itself.
pub fn read_all(identity: &Identity, file: &[u8]) -> Option<Vec<Vec<u8>>> {
    let (mut unsealer, header, _) =
        Unsealer::open(file, &identity.opener(), &[identity.public_key()]).ok()?;
    let mut frames = vec![header.file_name().into_bytes()];
    while let Some(frame) = unsealer.frame().ok()? {
        frames.push(frame.to_vec());
    }
    Some(frames)
}
