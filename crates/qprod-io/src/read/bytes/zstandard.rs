//! Unpacks zstd. The C library is the faster, and WebAssembly, which is built with no C, has ruzstd.

use std::io::{self, BufRead, Read};

/// Gives the content of all the frames in `packed`, one after another.
pub fn decoder(packed: impl BufRead) -> io::Result<impl Read> {
    #[cfg(not(target_family = "wasm"))]
    return zstd::Decoder::with_buffer(packed);
    #[cfg(target_family = "wasm")]
    Ok(pure::Decoder::new(packed))
}

#[cfg(any(target_family = "wasm", test))]
mod pure {
    use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
    use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
    use std::io::{self, BufRead, Read};

    /// ruzstd's own reader stops after one frame, and checks neither its size nor its checksum.
    pub struct Decoder<R> {
        packed: R,
        frame: FrameDecoder,
        /// How many bytes the current frame has given. `None` between frames.
        given: Option<u64>,
    }

    impl<R: BufRead> Decoder<R> {
        pub fn new(packed: R) -> Self {
            Self { packed, frame: FrameDecoder::new(), given: None }
        }

        /// Starts the next frame, or passes over it if it holds only metadata.
        fn start_frame(&mut self) -> io::Result<()> {
            match self.frame.reset(&mut self.packed) {
                Ok(()) => self.given = Some(0),
                Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                    length,
                    ..
                })) => {
                    let mut metadata = self.packed.by_ref().take(length.into());
                    if io::copy(&mut metadata, &mut io::sink())? < length.into() {
                        return Err(io::Error::other("incomplete frame"));
                    }
                }
                Err(cause) => return Err(io::Error::other(cause)),
            }
            Ok(())
        }

        fn end_frame(&mut self, given: u64) -> io::Result<()> {
            // ruzstd reports the size 0 for a frame that states none.
            if ![0, given].contains(&self.frame.content_size()) {
                return Err(io::Error::other("a frame does not have the size that it states"));
            }
            let stated = self.frame.get_checksum_from_data();
            if stated.is_some() && stated != self.frame.get_calculated_checksum() {
                return Err(io::Error::other("a frame does not match its checksum"));
            }
            self.given = None;
            Ok(())
        }
    }

    impl<R: BufRead> Read for Decoder<R> {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            loop {
                match self.given {
                    None if self.packed.fill_buf()?.is_empty() => return Ok(0),
                    None => self.start_frame()?,
                    Some(given) if self.frame.can_collect() > 0 => {
                        let len = self.frame.read(out)?;
                        self.given = Some(given + len as u64);
                        return Ok(len);
                    }
                    Some(given) if self.frame.is_finished() => self.end_frame(given)?,
                    Some(_) => {
                        let one = BlockDecodingStrategy::UptoBlocks(1);
                        self.frame
                            .decode_blocks(&mut self.packed, one)
                            .map_err(io::Error::other)?;
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use zstd::zstd_safe::CParameter;

    const METADATA_FRAME: &[u8] = b"\x5a\x2a\x4d\x18\x03\0\0\0abc";

    fn rows(count: u64) -> Vec<u8> {
        (0..count).flat_map(|row| format!("{row},{:x}\n", row.pow(3) % 9973).into_bytes()).collect()
    }

    /// One frame that states its size and has a checksum.
    fn checked_frame(content: &[u8]) -> Vec<u8> {
        let mut packer = zstd::bulk::Compressor::new(3).unwrap();
        packer.set_parameter(CParameter::ChecksumFlag(true)).unwrap();
        packer.compress(content).unwrap()
    }

    /// What the C library and ruzstd each make of it.
    fn unpacked(packed: &[u8]) -> [Option<Vec<u8>>; 2] {
        let all = |decoder: &mut dyn Read| {
            let mut content = Vec::new();
            decoder.read_to_end(&mut content).ok().map(|_| content)
        };
        [all(&mut decoder(packed).unwrap()), all(&mut pure::Decoder::new(packed))]
    }

    #[test]
    fn both_decoders_join_frames_and_pass_over_metadata() {
        let (long, short) = (rows(70_000), rows(50));
        for level in [-5, 1, 9] {
            let streamed = zstd::encode_all(&long[..], level).unwrap();
            let (empty, checked) = (checked_frame(b""), checked_frame(&long));
            let last = checked_frame(&short);
            let packed = [METADATA_FRAME, &streamed, &empty, &checked, METADATA_FRAME, &last];
            let expected = Some([&long[..], &long, &short].concat());
            assert!(unpacked(&packed.concat()).iter().all(|content| *content == expected));
        }
    }

    #[test]
    fn both_decoders_refuse_what_is_cut_short_or_has_more_after_it() {
        for frame in [&checked_frame(&rows(50)), METADATA_FRAME] {
            for len in 1..frame.len() {
                assert_eq!(unpacked(&frame[..len]), [None, None], "{len}");
            }
            assert_eq!(unpacked(&[frame, b"more text"].concat()), [None, None]);
        }
    }

    #[test]
    fn no_flipped_bit_gives_other_content() {
        let content = rows(100);
        let frame = checked_frame(&content);
        for bit in 0..8 * frame.len() {
            let mut damaged = frame.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(unpacked(&damaged).iter().flatten().all(|found| *found == content), "{bit}");
        }
    }

    #[test]
    fn both_decoders_hold_a_frame_to_its_stated_size() {
        let mut frame = zstd::bulk::compress(b"ash,elm", 1).unwrap();
        // The size follows the signature and one byte of flags.
        assert_eq!(frame[5], 7);
        frame[5] = 8;
        assert_eq!(unpacked(&frame), [None, None]);
    }
}
