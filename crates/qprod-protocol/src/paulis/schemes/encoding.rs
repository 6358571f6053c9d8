//! The article's family of encodings (Section V), and each sender's operator (Table 3).
//!
//! An encoding is a swap bit t, a unit u and a point w on one of the axes:
//! `e(a, b) = swap^t(u·a + wx·[b = 0], b/u + wz·[a = 0])`.

use crate::pairs::Paulis;
use qprod_field::random::{RandomStream, Range};
use qprod_field::{Block, Field};

/// A block of encodings, one for each pair.
pub struct Encodings {
    /// The swap bit t. Where it is 1, the encoding comes from the article's transposed base
    /// encoding.
    pub transposed: Block,
    /// The unit u, which the article writes as alpha^n.
    pub unit: Block,
    /// Whether w = (0, beta), the article's psi, rather than (beta, 0), its phi.
    pub psi: Block,
    pub beta: Block,
}

impl Encodings {
    /// Draws uniformly from the family (Section VI), or at q = 2 from the three of Table 1.
    pub fn draw(field: &Field, stream: &mut dyn RandomStream, len: usize) -> Self {
        let (psi, beta) = draw_axis_points(field, stream, len);
        let transposed =
            if field.is_binary() { beta.clone() } else { stream.draw(&Range::bit(), len) };
        let unit = match field.is_binary() {
            true => Block::zeros(1, len).complement(),
            false => stream.draw(field.units(), len),
        };
        Self { transposed, unit, psi, beta }
    }

    /// Alice's operators. This consumes the encodings, since using one twice would leak her inputs.
    pub fn alice(self, field: &Field, a: &Block) -> Paulis {
        let offset = self.beta.keep(&self.psi.and_not(&a.nonzero()));
        let (x, z) = Block::swap(field.mul(&self.unit, a), offset, &self.transposed);
        Paulis::both(x, z)
    }

    /// Bob's operators. His x enters the label negated (Lemma 1), so he negates it in both rows of
    /// Table 3; the printed table omits the sign in the second.
    pub fn bob(self, field: &Field, b: &Block) -> Paulis {
        let offset = self.beta.keep(&self.psi.or(&b.nonzero()).complement());
        let scaled = field.mul(&field.invert(&self.unit), b);
        let (x, z) = Block::swap(offset, scaled, &self.transposed);
        Paulis::both(field.group().neg(x), z)
    }
}

/// Draws points uniformly from the 2q - 1 on the axes, as an axis and a coordinate. The origin lies
/// on both axes, so on the second it is rejected and drawn again.
fn draw_axis_points(field: &Field, stream: &mut dyn RandomStream, len: usize) -> (Block, Block) {
    let mut psi = stream.draw(&Range::bit(), len);
    let mut beta = stream.draw(field.group().elements(), len);
    let doubled = psi.clone().and_not(&beta.nonzero());
    if let again @ 1.. = doubled.count_ones() {
        stream.reject();
        let (new_psi, new_beta) = draw_axis_points(field, stream, again);
        psi.scatter(&doubled, &new_psi);
        beta.scatter(&doubled, &new_beta);
    }
    (psi, beta)
}
