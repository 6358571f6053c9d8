//! Packets inside TLS: a kind byte, a 32-bit little-endian length, and a payload.

use qprod_base::parallel::lock;
use qprod_field::random::Seed;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Mutex;
use zeroize::Zeroize;

pub const WIRE_VERSION: u64 = 1;
/// The most bytes in a data packet. The largest frame, a block of 4,096-bit elements, takes just
/// over 1 MiB.
const LARGEST_DATA: usize = 2 << 20;
const LARGEST_CONTROL: usize = 64 << 10;
const HEADER: usize = 5;

const CONTROL: u8 = 1;
const PING: u8 = 2;
const SEED: u8 = 3;
const DATA: u8 = 4;

/// The control packets, which are JSON. The form of `Hello` and `Abort` is the same in every wire
/// version.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Control {
    Hello {
        wire: u64,
        terms: BTreeMap<String, String>,
    },
    /// A sender has checked its whole input, and announces its shape.
    Ready {
        rows: u64,
        width: usize,
        columns: usize,
        #[serde(default, skip_serializing_if = "is_zero")]
        records: u64,
    },
    Start,
    /// A sender's message is complete. `run` is the run's name, and `side_bytes` is what it sent to
    /// other senders.
    End {
        run: String,
        side_bytes: u64,
    },
    /// The receiver has the whole result.
    Done,
    Abort {
        reason: String,
    },
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

pub enum Packet {
    Control(Control),
    Ping,
    Seed(Seed),
    Data(Vec<u8>),
}

fn header(kind: u8, len: usize) -> [u8; HEADER] {
    let [a, b, c, d] = (len as u32).to_le_bytes();
    [kind, a, b, c, d]
}

pub fn data_header(len: usize) -> [u8; HEADER] {
    header(DATA, len)
}

impl Packet {
    pub fn bytes(&self) -> zeroize::Zeroizing<Vec<u8>> {
        let whole = |kind, payload: &[u8]| [&header(kind, payload.len()), payload].concat().into();
        match self {
            Self::Control(control) => {
                whole(CONTROL, &serde_json::to_vec(control).expect("plain data"))
            }
            Self::Ping => whole(PING, &[]),
            Self::Seed(seed) => whole(SEED, seed.expose()),
            Self::Data(data) => whole(DATA, data),
        }
    }

    fn parse(kind: u8, mut payload: Vec<u8>) -> Result<Self, String> {
        match (kind, <&[u8; 32]>::try_from(&payload[..])) {
            (CONTROL, _) => serde_json::from_slice(&payload)
                .map(Self::Control)
                .map_err(|_| "a malformed message".into()),
            (PING, _) => Ok(Self::Ping),
            (SEED, Ok(bytes)) => {
                let seed = Seed::from_bytes(bytes);
                payload.zeroize();
                Ok(Self::Seed(seed))
            }
            (SEED, Err(_)) => Err("a seed of the wrong length".into()),
            _ => Ok(Self::Data(payload)),
        }
    }
}

/// Buffers of data packets that have been read. Freeing them would make the allocator hand its pages
/// back and fault them in again, which costs the receiver a fifth of its time.
static SPARE: Mutex<Vec<Vec<u8>>> = Mutex::new(Vec::new());
const MOST_SPARE: usize = 128;
const LARGEST_SPARE: usize = 256 << 10;

pub fn recycle(mut buffer: Vec<u8>) {
    buffer.clear();
    let mut spare = lock(&SPARE);
    if spare.len() < MOST_SPARE && buffer.capacity() <= LARGEST_SPARE {
        spare.push(buffer);
    }
}

/// Cuts a stream into packets.
#[derive(Default)]
pub struct Splitter {
    header: Vec<u8>,
    payload: Vec<u8>,
}

impl Splitter {
    /// Appends the packets that `bytes` completes. An error says what the peer sent.
    pub fn feed(&mut self, mut bytes: &[u8], packets: &mut Vec<Packet>) -> Result<(), String> {
        let mut fill = |buffer: &mut Vec<u8>, len: usize| {
            let (wanted, rest) = bytes.split_at((len - buffer.len()).min(bytes.len()));
            buffer.reserve_exact(len - buffer.len());
            buffer.extend_from_slice(wanted);
            bytes = rest;
        };
        loop {
            fill(&mut self.header, HEADER);
            let [kind, a, b, c, d] = self.header[..] else { return Ok(()) };
            let len = u32::from_le_bytes([a, b, c, d]) as usize;
            let limit = match kind {
                CONTROL => LARGEST_CONTROL,
                PING => 0,
                SEED => 32,
                DATA => LARGEST_DATA,
                _ => return Err(format!("a packet of unknown kind {kind}")),
            };
            if len > limit {
                return Err(format!(
                    "an oversized packet of {len} bytes, where the limit is {limit}"
                ));
            }
            if kind == DATA && self.payload.capacity() == 0 {
                self.payload = lock(&SPARE).pop().unwrap_or_default();
            }
            fill(&mut self.payload, len);
            if self.payload.len() < len {
                return Ok(());
            }
            self.header.clear();
            packets.push(Packet::parse(kind, std::mem::take(&mut self.payload))?);
        }
    }
}

/// For the fuzzer: splits a stream into packets, in pieces of `piece` bytes, and writes each again.
pub fn split_and_rewrite(stream: &[u8], piece: usize) -> Option<Vec<Vec<u8>>> {
    let (mut splitter, mut packets) = (Splitter::default(), Vec::new());
    for bytes in stream.chunks(piece.max(1)) {
        splitter.feed(bytes, &mut packets).ok()?;
    }
    Some(packets.iter().map(|packet| packet.bytes().to_vec()).collect())
}
