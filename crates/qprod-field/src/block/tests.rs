use super::Block;
use crate::kernel::on_every_instruction_set;
use crate::random::{Keystream, RandomStream, Range};
use crate::testing::AWKWARD_LENGTHS;
use num_bigint::BigUint;

fn values(block: &Block) -> Vec<BigUint> {
    (0..block.len()).map(|lane| block.get(lane)).collect()
}

/// Calls `check` with a block about half zeros, and a plane, at every width and awkward length.
fn on_blocks(check: impl Fn(Block, Block)) {
    let mut stream = Keystream::for_test(1);
    on_every_instruction_set(|| {
        for width in [1, 8, 16, 32, 64, 128, 256, 384] {
            for len in AWKWARD_LENGTHS {
                let mut block = Block::zeros(width, len);
                for lane in 0..len {
                    let bit = stream.index(width as u64);
                    block.set(lane, &(BigUint::from(stream.index(2)) << bit));
                }
                check(block.clone(), stream.draw(&Range::bit(), len));
                check(block, stream.chances(0.97, len));
            }
        }
    });
}

#[test]
fn masks_agree_with_a_loop_over_lanes() {
    on_blocks(|block, plane| {
        let (plain, marks) = (values(&block), plane.words().collect::<Vec<_>>());
        let nonzero: Vec<_> = plain.iter().map(|v| u128::from(v.bits() > 0)).collect();
        assert_eq!(block.nonzero().words().collect::<Vec<_>>(), nonzero);
        assert_eq!(block.nonzero().count_ones() as u128, nonzero.iter().sum());
        assert_eq!(plane.clone().complement().count_ones(), plane.len() - plane.count_ones());
        let kept: Vec<_> = plain.iter().zip(&marks).map(|(v, mark)| v * mark).collect();
        let (rest, moved) =
            Block::swap(block.clone(), Block::zeros(block.width(), block.len()), &plane);
        assert_eq!((values(&moved), values(&rest.or(&moved))), (kept.clone(), plain));
        assert_eq!(values(&block.keep(&plane)), kept);
        let mut bytes = vec![9; plane.len()];
        crate::kernel::bits::unpack(plane.raw(), 1, &mut bytes);
        assert!(bytes.into_iter().map(u128::from).eq(marks));
    });
}

#[test]
fn scatter_and_gather_agree_with_a_loop_over_lanes() {
    on_blocks(|block, plane| {
        let mut expected = values(&block);
        let source = block.slice(0, plane.count_ones());
        let marked = (0..block.len()).filter(|&lane| plane.word(lane) == 1);
        marked.zip(values(&source)).for_each(|(lane, value)| expected[lane] = value);
        let mut scattered = block.clone();
        scattered.scatter(&plane, &source);
        assert_eq!(values(&scattered), expected);
        assert_eq!(values(&scattered.gather(&plane)), values(&source));
    });
}

#[test]
fn halves_join_again() {
    on_blocks(|block, _| {
        let (first, second) = block.halves();
        assert_eq!(values(&first), values(&block)[..first.len()]);
        assert_eq!(values(&Block::join(&first, &second, block.len())), values(&block));
    });
}
