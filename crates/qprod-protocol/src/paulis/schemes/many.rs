//! Products from any number of senders, and the compact scheme. Proofs are in
//! `docs/internals/constructions.md`.
//!
//! One private sum tells Charlie whether any factor is zero. A second part gives him the product of
//! the factors, in which a sender who holds zero puts a uniform stand-in.

use super::sum::couples;
use super::{PrivateSum, Protocol, Sent};
use crate::pairs::{Batch, Holders, Labels, Paulis};
use crate::randomness::{Purpose, RoundRandomness};
use num_bigint::BigUint;
use qprod_base::{Result, invalid};
use qprod_field::{Block, Field, Group};

const LARGEST_COMPACT_ORDER: usize = 1 << 20;

pub struct ManySenders {
    field: Field,
    /// The field of the flags that mark a zero. Its order is a prime above the number of senders,
    /// so no count of zeros wraps round to 0.
    flag_field: Field,
    flags: PrivateSum,
    magnitude: Magnitude,
}

/// How Charlie gets the product of the factors, for the rows in which none is zero.
enum Magnitude {
    /// GF(2) has one unit, so there is nothing to send.
    One,
    MaskedFactors,
    Logarithms {
        sum: Box<PrivateSum>,
        logarithm: Vec<u32>,
        power: Vec<u32>,
    },
}

impl ManySenders {
    pub fn new(field: Field, senders: usize) -> Self {
        let is_prime = |&n: &usize| (2..n).all(|divisor| n % divisor != 0);
        let prime = (senders + 1..).find(is_prime).expect("primes do not end");
        let flags = PrivateSum { group: Group::cyclic(prime), senders, shares: Purpose::FlagShare };
        let magnitude = if field.is_binary() { Magnitude::One } else { Magnitude::MaskedFactors };
        Self { field, flag_field: Field::from_prime(prime.into()), flags, magnitude }
    }

    pub fn compact(field: Field, senders: usize) -> Result<Self> {
        let order = Self::compact_order(&field)?;
        let mut protocol = Self::new(field, senders);
        if order > 2 {
            let power: Vec<_> =
                powers(&protocol.field, order - 1).words().map(|value| value as u32).collect();
            let mut logarithm = vec![0; order];
            power
                .iter()
                .zip(0..)
                .for_each(|(&value, exponent)| logarithm[value as usize] = exponent);
            let sum = PrivateSum {
                group: Group::cyclic(order - 1),
                senders,
                shares: Purpose::LogarithmShare,
            };
            protocol.magnitude = Magnitude::Logarithms { sum: sum.into(), logarithm, power };
        }
        Ok(protocol)
    }

    pub fn compact_order(field: &Field) -> Result<usize> {
        field.order_within(LARGEST_COMPACT_ORDER).ok_or_else(|| {
            invalid!(
                "the compact scheme needs a table of logarithms, so its limit is a field of order 2^20, and {field} is larger; use --scheme paper or a smaller --field"
            )
        })
    }

    /// The sender's factor, or a stand-in, times a mask. The masks multiply to 1.
    fn masked_factor(
        &self,
        sender: usize,
        values: &Block,
        zeros: &Block,
        random: RoundRandomness<'_>,
    ) -> Paulis {
        let (field, senders) = (&self.field, self.flags.senders);
        let unit = |purpose, index| random.stream(purpose, index).draw(field.units(), values.len());
        let mut factor = unit(Purpose::StandIn, sender).keep(zeros).or(values);
        if sender + 1 < senders {
            factor = field.mul(&factor, &unit(Purpose::UnitMask, sender));
        }
        if sender > 0 {
            factor = field.mul(&factor, &field.invert(&unit(Purpose::UnitMask, sender - 1)));
        }
        if sender % 2 == 1 {
            Paulis { x: None, z: Some(factor) }
        } else if sender + 1 < senders {
            Paulis { x: Some(factor), z: None }
        } else {
            let (x, z) = factor.halves();
            Paulis::both(x, z)
        }
    }
}

/// The first `count` powers of the smallest primitive element.
fn powers(field: &Field, count: usize) -> Block {
    let generator = field.element(&field.primitive_element().expect("a small field has one"));
    let mut powers = field.element(&1u8.into());
    while powers.len() < count {
        let leap = field.pow(&generator, &BigUint::from(powers.len())).get(0);
        let next = field.mul(&powers, &Block::filled(field.width(), powers.len(), &leap));
        powers = Block::join(&powers, &next, count.min(2 * powers.len()));
    }
    powers
}

impl Protocol for ManySenders {
    fn layout(&self, rows: usize) -> Vec<Batch<'_>> {
        let mut batches = self.flags.layout(rows);
        match &self.magnitude {
            Magnitude::One => {}
            Magnitude::Logarithms { sum, .. } => batches.extend(sum.layout(rows)),
            Magnitude::MaskedFactors => {
                batches.extend(couples(self.flags.senders, Holders::Split).map(|holders| {
                    let folded = matches!(holders, Holders::Alone(_));
                    let len = if folded { rows.div_ceil(2) } else { rows };
                    Batch { group: self.field.group(), holders, len, folded }
                }));
            }
        }
        batches
    }

    fn send(&self, sender: usize, values: &Block, random: RoundRandomness<'_>) -> Sent {
        let zeros = values.nonzero().complement();
        // A shared unit turns any count of zeros into a uniform unit.
        let flag = random.stream(Purpose::ZeroFlag, 0).draw(self.flag_field.units(), values.len());
        let mut paulis = self.flags.send(sender, &flag.keep(&zeros), random).paulis;
        match &self.magnitude {
            Magnitude::One => {}
            Magnitude::MaskedFactors => {
                paulis.push(self.masked_factor(sender, values, &zeros, random))
            }
            Magnitude::Logarithms { sum, logarithm, .. } => {
                let exponents = values.look_up(logarithm, sum.group.width());
                let stand_in = random
                    .stream(Purpose::StandIn, sender)
                    .draw(sum.group.elements(), values.len());
                paulis
                    .extend(sum.send(sender, &stand_in.keep(&zeros).or(&exponents), random).paulis);
            }
        }
        paulis.into()
    }

    fn receive(&self, rows: usize, labels: &[Labels]) -> Block {
        let field = &self.field;
        let (flags, rest) = labels.split_at(self.flags.senders.div_ceil(2));
        let no_zero = self.flags.receive(rows, flags).nonzero().complement();
        let magnitude = match &self.magnitude {
            Magnitude::One => return no_zero,
            Magnitude::Logarithms { sum, power, .. } => {
                sum.receive(rows, rest).look_up(power, field.width())
            }
            Magnitude::MaskedFactors => {
                let holders = couples(self.flags.senders, Holders::Split);
                let factors = rest.iter().zip(holders).map(|(labels, holders)| match holders {
                    Holders::Alone(_) => Block::join(&labels.x, &labels.z, rows),
                    _ => field.mul(&labels.x, &labels.z),
                });
                factors.reduce(|a, b| field.mul(&a, &b)).expect("at least one couple")
            }
        };
        magnitude.keep(&no_zero)
    }
}
