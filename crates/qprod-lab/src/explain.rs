//! One product, step by step.

use crate::apparatus::{Apparatus, Backend, Observed};
use crate::family::name::{Encoding, EncodingName, shared_batch, table_text};
use num_bigint::BigUint;
use num_traits::{One, ToPrimitive, Zero};
use qprod_base::{Progress, Result, phrase, require};
use qprod_data::numbers::{Embedding, Number};
use qprod_field::Field;
use qprod_field::random::{RandomStream, Seed};
use qprod_protocol::pairs::Labels;
use qprod_protocol::paulis::schemes::Encodings;
use qprod_protocol::randomness::Purpose;
use serde_json::{Value, json};
use std::fmt::{self, Formatter};

const LARGEST_TABLE: usize = 13;
const LARGEST_WRITTEN_STATE: usize = 7;
const MOST_LOOKALIKES: usize = 25;

#[derive(Default)]
pub struct ExplainOptions<'a> {
    pub encoding: Option<&'a str>,
    pub alpha: Option<&'a Number>,
    pub backend: Backend,
    pub teleport: bool,
    pub seed: Option<u64>,
}

pub struct Explanation {
    field: Field,
    inputs: [BigUint; 2],
    /// The primitive element and the article's name, where a primitive element is known.
    named: Option<(BigUint, EncodingName)>,
    drawn: bool,
    backend: Backend,
    encoding: Encoding,
    /// Each sender's x and z.
    operators: [[BigUint; 2]; 2],
    /// With teleportation, the x and z that each sender measures.
    outcomes: Option<[[BigUint; 2]; 2]>,
    label: [BigUint; 2],
    product: BigUint,
}

pub fn explain(
    field: Field,
    a: &Number,
    b: &Number,
    options: &ExplainOptions<'_>,
) -> Result<Explanation> {
    let inputs = [element(&field, a, "a")?, element(&field, b, "b")?];
    let seed = Seed::for_simulation(options.seed)?;
    let (named, encoding) = choose_encoding(&field, options, &seed)?;

    let batch = shared_batch(&field, 1);
    let paulis = encoding.operators(&field, &field.element(&inputs[0]), &field.element(&inputs[1]));
    let operators = paulis.clone().map(|paulis| {
        let (x, z) = paulis.complete(&batch);
        [x.get(0), z.get(0)]
    });

    let &ExplainOptions { backend, teleport, .. } = options;
    let apparatus = Apparatus { backend, teleport, ..Default::default() };
    let stream = || seed.keystream(Purpose::Noise.once(0));
    let Observed { labels, outcomes } =
        apparatus.measure(&batch, paulis, stream, &Progress::default())?;
    let first = |labels: &Labels| [labels.x.get(0), labels.z.get(0)];
    let (label, outcomes) = (first(&labels), outcomes.map(|both| both.each_ref().map(first)));
    let product = field.mul(&labels.x, &labels.z).get(0);

    let drawn = options.encoding.is_none();
    Ok(Explanation {
        field,
        inputs,
        named,
        drawn,
        backend,
        encoding,
        operators,
        outcomes,
        label,
        product,
    })
}

fn element(field: &Field, number: &Number, what: &str) -> Result<BigUint> {
    Embedding::from(field.clone()).element(number).map_err(|error| error.at(what))
}

/// The user's primitive element, or else the smallest if it is easy to find.
fn primitive_element(field: &Field, given: Option<&Number>) -> Result<Option<BigUint>> {
    let Some(given) = given else { return Ok(field.primitive_element()) };
    let alpha = element(field, given, "--alpha")?;
    require!(
        !alpha.is_zero() && field.is_primitive(&alpha) != Some(false),
        "{alpha} is not a primitive element of {field}; choose another, or leave it out",
        at = phrase!("--alpha")
    );
    Ok(Some(alpha))
}

/// The encoding that the user named, or else a random one.
fn choose_encoding(
    field: &Field,
    options: &ExplainOptions<'_>,
    seed: &Seed,
) -> Result<(Option<(BigUint, EncodingName)>, Encoding)> {
    let mut stream = seed.keystream(Purpose::Encoding.once(0));
    let Encodings { transposed, unit, psi, beta } = Encodings::draw(field, &mut stream, 1);
    let (psi, beta, transposed) = (psi.word(0) == 1, beta.get(0), transposed.word(0) == 1);

    let Some(alpha) = primitive_element(field, options.alpha)? else {
        require!(
            options.encoding.is_none(),
            "no primitive element of {field} is easy to find; give one with --alpha"
        );
        return Ok((None, Encoding { psi, unit: unit.get(0), beta, transposed }));
    };
    let name = match options.encoding {
        Some(text) => {
            EncodingName::parse(text, field).map_err(|error| error.at(phrase!("--encoding")))?
        }
        None => {
            // A uniform exponent gives a uniform unit, and spares a discrete logarithm.
            let n = stream.draw(field.units(), 1).get(0) - 1u8;
            EncodingName { psi, n, beta, transposed }
        }
    };
    let encoding = name.encoding(field, &alpha);
    Ok((Some((alpha, name)), encoding))
}

impl Explanation {
    pub fn json(&self) -> Value {
        let operator = |[x, z]: &[BigUint; 2]| json!({ "x": x.to_string(), "z": z.to_string() });
        let mut json = json!({
            "field": self.field.order(),
            "alpha": self.named.as_ref().map(|(alpha, _)| alpha.to_string()),
            "encoding": self.named.as_ref().map(|(_, name)| name.to_string()),
            "alice": operator(&self.operators[0]),
            "bob": operator(&self.operators[1]),
            "label": self.label.each_ref().map(BigUint::to_string),
            "product": self.product.to_string(),
        });
        if let Some([alice, bob]) = &self.outcomes {
            json["teleport"] = json!({ "alice": operator(alice), "bob": operator(bob) });
        }
        json
    }

    /// Whether the family is the three encodings of Table 1, rather than all six of GF(2).
    fn in_table_1(&self) -> bool {
        self.field.is_binary() && self.encoding.transposed != self.encoding.beta.is_zero()
    }

    fn write_encoding(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (field, Encoding { psi, unit, beta, transposed }) = (&self.field, &self.encoding);
        let size = if self.in_table_1() {
            3u8.into()
        } else {
            field.largest() * (field.largest() * 4u8 + 2u8)
        };
        let how = if self.drawn { "drawn at random" } else { "chosen here by hand" };
        writeln!(f, "1. Alice and Bob share an encoding, {how} from a family of {size}.")?;
        match &self.named {
            Some((alpha, name)) => writeln!(
                f,
                "   It is {name}. With α = {alpha}, its unit is u = α^{} = {unit}.",
                name.n
            )?,
            None => writeln!(f, "   Its unit is u = {unit}.")?,
        }
        let offset = |applies: bool, input| match applies && !beta.is_zero() {
            true => format!(" + {beta}·[{input} = 0]"),
            false => String::new(),
        };
        let mut parts = [format!("u·a{}", offset(!psi, 'b')), format!("b/u{}", offset(*psi, 'a'))];
        parts.rotate_left(usize::from(*transposed));
        writeln!(f, "   It sends (a, b) to the label ({}, {}).", parts[0], parts[1])?;
        if let Some(order) = field.order_within(LARGEST_TABLE) {
            let [a, b] = self.inputs.each_ref().map(|input| input.to_usize().unwrap_or(0));
            let table = table_text(order, &self.encoding.table(field, order), Some(a * order + b));
            writeln!(f)?;
            table.lines().try_for_each(|line| writeln!(f, "   {line}"))?;
        }
        Ok(())
    }

    fn write_state(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let ([[xa, za], [xb, zb]], [x, z], group) =
            (&self.operators, &self.label, self.field.group());
        let (p, r) = (group.dimension(), group.digits());
        writeln!(
            f,
            "3. By Lemma 1 the state is now, up to a phase, the Bell state with the label"
        )?;
        writeln!(f, "   (xA − xB, zA + zB) = ({xa} − {xb}, {za} + {zb}) = ({x}, {z}).")?;
        if r > 1 {
            writeln!(
                f,
                "   It is carried by {r} pairs of dimension {p}, one for each digit, lowest first:"
            )?;
            let digits = (0..r).map(|i| format!("({},{})", x / p.pow(i) % p, z / p.pow(i) % p));
            let digits: Vec<_> = digits.collect();
            return digits.chunks(12).try_for_each(|line| writeln!(f, "   {}", line.join(" ")));
        }
        let state = match self.field.order_within(LARGEST_WRITTEN_STATE) {
            None => format!("Σ_k ω^({z}k) |k+{x}⟩|k⟩"),
            Some(d) => {
                let term = |k: usize| match (z * k % d).to_usize() {
                    Some(power @ 1..) => format!("ω^{power}|{}⟩|{k}⟩", (x + k) % d),
                    _ => format!("|{}⟩|{k}⟩", (x + k) % d),
                };
                format!("({})", (0..d).map(term).collect::<Vec<_>>().join(" + "))
            }
        };
        writeln!(
            f,
            "   |φ({x},{z})⟩ = {state} / √p,\n   where ω = exp(2πi/p) and p = {}.",
            self.field.order()
        )
    }

    fn write_measurement(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let how = if self.backend == Backend::Frame { "Pauli frame" } else { "state vector" };
        if let Some([[xa, za], [xb, zb]]) = &self.outcomes {
            writeln!(
                f,
                "4. Each sender teleports their half, over a second |φ(0,0)⟩ shared with Charlie."
            )?;
            writeln!(
                f,
                "   They measure their own two halves in the Bell basis, and tell him the outcome:"
            )?;
            writeln!(
                f,
                "   ({xa}, {za}) for Alice and ({xb}, {zb}) for Bob. Outcomes are uniform, whatever the inputs."
            )?;
            writeln!(
                f,
                "   He applies X({xa})Z({za}) and X({xb})Z({zb}) to his halves, and holds the state of step 3."
            )?;
            writeln!(f, "   He measures it in the Bell basis (simulated: {how}).")?;
        } else {
            writeln!(
                f,
                "4. Charlie gets both halves and measures in the Bell basis (simulated: {how})."
            )?;
        }
        let ([x, z], product) = (&self.label, &self.product);
        writeln!(f, "   He reads ({x}, {z}) with certainty, and multiplies: {x} · {z} = {product}.")
    }

    fn write_lookalikes(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let field = &self.field;
        let count = if self.product.is_zero() {
            field.largest() * 2u8 + 1u8
        } else {
            field.largest().clone()
        };
        writeln!(
            f,
            "5. That is all he learns. The inputs with product {} number {count}, and each gives",
            self.product
        )?;
        writeln!(
            f,
            "   this label with the same probability, 1/{count}, so he cannot tell them apart:"
        )?;
        let shown = count.to_usize().unwrap_or(usize::MAX).min(if field.width() > 32 {
            3
        } else {
            MOST_LOOKALIKES
        });
        let lookalike = |k: usize| match self.product.is_zero() {
            true if k.is_multiple_of(2) => format!("({}, 0)", k / 2),
            true => format!("(0, {})", k.div_ceil(2)),
            false => {
                let inverse = field.invert(&field.element(&(k + 1).into()));
                format!(
                    "({}, {})",
                    k + 1,
                    field.mul(&inverse, &field.element(&self.product)).get(0)
                )
            }
        };
        let mut inputs: Vec<_> = (0..shown).map(lookalike).collect();
        inputs.extend((count > shown.into()).then(|| "…".into()));
        inputs.chunks(7).try_for_each(|line| writeln!(f, "   {}", line.join("  ")))
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let ([a, b], [[xa, za], [xb, zb]], field) = (&self.inputs, &self.operators, &self.field);
        writeln!(f, "In {field}, Alice holds a = {a} and Bob holds b = {b}. They share |φ(0,0)⟩.")?;
        if let Some(modulus) = field.modulus() {
            let (p, polynomial) = (field.group().dimension(), polynomial_text(field, &modulus));
            writeln!(
                f,
                "An element's digits in base {p} are the coefficients of a polynomial in t, and"
            )?;
            writeln!(f, "products are taken modulo {polynomial} (--modulus {modulus}).")?;
        }
        writeln!(f)?;
        self.write_encoding(f)?;
        writeln!(
            f,
            "\n2. Each works out an operator from the encoding and their own input, by the article's"
        )?;
        writeln!(
            f,
            "   Table 3, corrected: as printed, its row ε0ᵀ lacks a minus sign on Bob's x."
        )?;
        writeln!(
            f,
            "   Alice applies X({xa})Z({za}) to her half, and Bob X({xb})Z({zb}) to his.\n"
        )?;
        self.write_state(f)?;
        writeln!(f)?;
        self.write_measurement(f)?;
        writeln!(f)?;
        self.write_lookalikes(f)
    }
}

/// The modulus as a polynomial in t. `modulus` is in decimal, and its digits in base p are the
/// coefficients.
fn polynomial_text(field: &Field, modulus: &str) -> String {
    let (p, modulus) = (field.group().dimension(), modulus.parse::<BigUint>().unwrap_or_default());
    let term = |power: u32| {
        let coefficient = &modulus / p.pow(power) % p;
        let factor = if coefficient.is_one() { String::new() } else { coefficient.to_string() };
        (!coefficient.is_zero()).then(|| match power {
            0 => coefficient.to_string(),
            1 => format!("{factor}t"),
            _ => format!("{factor}t^{power}"),
        })
    };
    (0..=field.group().digits()).rev().filter_map(term).collect::<Vec<_>>().join(" + ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use qprod_field::testing::field;

    /// Alice's x and z, Bob's x and z, the label and the product.
    fn steps(order: &str, a: u8, b: u8, encoding: &str) -> Vec<u8> {
        let options = ExplainOptions {
            encoding: Some(encoding),
            backend: Backend::StateVector,
            ..Default::default()
        };
        let shown = explain(field(order), &a.into(), &b.into(), &options).unwrap();
        let all = shown.operators.iter().flatten().chain(&shown.label).chain([&shown.product]);
        all.map(|value| value.to_u8().unwrap()).collect()
    }

    #[test]
    fn examples_1_and_2() {
        assert_eq!(steps("5", 2, 4, "psi:3:2"), [1, 0, 0, 3, 1, 3, 3]);
        assert_eq!(steps("5", 0, 4, "psi:3:2"), [0, 2, 0, 3, 0, 0, 0]);
    }

    #[test]
    fn tables_1_and_2() {
        let names: Vec<_> = EncodingName::all(2, false).iter().map(ToString::to_string).collect();
        let operators =
            [["II", "IZ", "XI", "XZ"], ["IZ", "IX", "ZZ", "ZX"], ["XI", "XX", "ZI", "ZX"]];
        let states = [["00", "01", "10", "11"], ["01", "10", "00", "11"], ["10", "00", "01", "11"]];
        assert_eq!(names.len(), 3);
        for (table, name) in names.iter().enumerate() {
            for cell in 0..4 {
                let got = steps("2", cell as u8 / 2, cell as u8 % 2, name);
                let pauli = |i: usize| ["I", "Z", "X", "XZ"][usize::from(2 * got[i] + got[i + 1])];
                assert_eq!([pauli(0), pauli(2)].concat(), operators[table][cell]);
                assert_eq!(format!("{}{}", got[4], got[5]), states[table][cell]);
            }
        }
    }

    #[test]
    fn a_modulus_is_written_as_a_polynomial() {
        assert_eq!(polynomial_text(&field("2^8"), "283"), "t^8 + t^4 + t^3 + t + 1");
        assert_eq!(polynomial_text(&field("9"), "17"), "t^2 + 2t + 2");
    }

    #[test]
    fn a_field_with_no_known_primitive_element_is_still_explained() {
        let shown =
            explain(field("2^1024-105"), &6.into(), &7.into(), &Default::default()).unwrap();
        assert_eq!(shown.json()["product"], "42");
        assert!(shown.to_string().contains("Its unit is"));
    }
}
