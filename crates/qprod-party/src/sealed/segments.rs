//! What lies inside the encryption: a line that names the format, then signed segments.
//!
//! A segment's signature covers everything before it too, and says whether the segment is the last.
//! So a reader uses nothing unverified, yet reads the file once and in flat memory.

use crate::identity::{Identity, PublicKey, SIGNATURE_BYTES};
use std::io::{self, Read, Write};

const FORMAT: &[u8] = b"qprod sealed file ";
const VERSION: &[u8] = b"1\n";
const PURPOSE: &str = "qprod 1 sealed file";
const LARGEST_SEGMENT: usize = 4 << 20;

/// Why a file cannot be used.
#[derive(Debug)]
pub enum Fault {
    NotSealed,
    /// Damage near the start looks the same.
    ForSomebodyElse,
    Damaged,
    LaterVersion,
    /// No sender of the job signed it.
    Forged,
    Unreadable(io::Error),
}

impl From<io::Error> for Fault {
    fn from(cause: io::Error) -> Self {
        if cause.raw_os_error().is_some() { Self::Unreadable(cause) } else { Self::Damaged }
    }
}

pub struct SegmentWriter<'a, W> {
    out: W,
    signer: &'a Identity,
    transcript: blake3::Hasher,
}

impl<'a, W: Write> SegmentWriter<'a, W> {
    pub fn new(out: W, signer: &'a Identity) -> io::Result<Self> {
        let mut writer = Self { out, signer, transcript: blake3::Hasher::new() };
        writer.put(&[FORMAT, VERSION].concat())?;
        Ok(writer)
    }

    fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.transcript.update(bytes);
        self.out.write_all(bytes)
    }

    fn segment(&mut self, payload: &[u8], is_last: bool) -> io::Result<()> {
        let [a, b, c, d] = (payload.len() as u32).to_le_bytes();
        self.put(&[is_last.into(), a, b, c, d])?;
        self.put(payload)?;
        self.out.write_all(&self.signer.sign(PURPOSE, self.transcript.finalize().as_bytes()))
    }

    pub fn write(&mut self, payload: &[u8]) -> io::Result<()> {
        self.segment(payload, false)
    }

    pub fn finish(mut self, payload: &[u8]) -> io::Result<W> {
        self.segment(payload, true).map(|()| self.out)
    }
}

pub struct SegmentReader<R> {
    input: R,
    transcript: blake3::Hasher,
    signer: PublicKey,
    is_ended: bool,
}

impl<R: Read> SegmentReader<R> {
    /// Reads the first segment into `payload`, and finds which of the `signers` made the file.
    pub fn open(
        mut input: R,
        signers: &[PublicKey],
        payload: &mut Vec<u8>,
    ) -> Result<(Self, usize), Fault> {
        let mut line = [0; FORMAT.len() + VERSION.len()];
        input.read_exact(&mut line)?;
        match line.strip_prefix(FORMAT) {
            Some(VERSION) => {}
            Some(_) => return Err(Fault::LaterVersion),
            None => return Err(Fault::NotSealed),
        }
        let mut reader =
            Self { input, transcript: blake3::Hasher::new(), signer: signers[0], is_ended: false };
        reader.transcript.update(&line);
        let signer = reader.read_signed(signers, payload)?;
        Ok((Self { signer: signers[signer], ..reader }, signer))
    }

    /// Reads the next segment into `payload`, and returns false if there is none.
    pub fn next(&mut self, payload: &mut Vec<u8>) -> Result<bool, Fault> {
        if self.is_ended {
            return Ok(false);
        }
        self.read_signed(&[self.signer], payload).map(|_| true)
    }

    fn read_signed(
        &mut self,
        signers: &[PublicKey],
        payload: &mut Vec<u8>,
    ) -> Result<usize, Fault> {
        let (mut head, mut signature) = ([0; 5], [0; SIGNATURE_BYTES]);
        self.input.read_exact(&mut head)?;
        let [is_last, len @ ..] = head;
        let len = u32::from_le_bytes(len) as usize;
        if is_last > 1 || len > LARGEST_SEGMENT {
            return Err(Fault::Damaged);
        }
        payload.resize(len, 0);
        self.input.read_exact(payload)?;
        self.input.read_exact(&mut signature)?;

        let digest = self.transcript.update(&head).update(payload).finalize();
        let signer =
            signers.iter().position(|key| key.signed(PURPOSE, digest.as_bytes(), &signature));
        self.is_ended = is_last == 1;
        if self.is_ended && self.input.read(&mut [0])? > 0 {
            return Err(Fault::Damaged);
        }
        signer.ok_or(Fault::Forged)
    }
}
