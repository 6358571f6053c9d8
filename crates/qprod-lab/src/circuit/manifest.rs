//! `manifest.json`: what an export's circuits are, and what to call their results.

use super::gates::Layout;
use super::{Format, WARNING, dimension};
use qprod_base::{Result, invalid, phrase, require};
use qprod_field::{Field, named_field};

/// The manifest's version with teleportation. Other exports keep version 1, so that every release
/// can read them.
const TELEPORTED_VERSION: u64 = 2;

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Manifest {
    version: u64,
    pub format: Format,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) teleport: bool,
    field: String,
    modulus: Option<String>,
    pub products: u64,
    warning: String,
    pub circuits: Vec<Circuit>,
}

/// One exported circuit. Its pairs follow those of the circuits before it, and a product's pairs
/// come lowest digit first.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Circuit {
    pub file: String,
    pub result: String,
    /// The label `[x, z]` that each pair gives on ideal hardware. It serves only to count errors
    /// and to recognise another circuit's results.
    pub(super) labels: Vec<[u16; 2]>,
}

fn version_for(teleport: bool) -> u64 {
    if teleport { TELEPORTED_VERSION } else { 1 }
}

impl Manifest {
    pub(super) fn new(
        field: &Field,
        format: Format,
        teleport: bool,
        products: u64,
        circuits: Vec<Circuit>,
    ) -> Self {
        Self {
            version: version_for(teleport),
            format,
            teleport,
            field: field.order(),
            modulus: field.modulus(),
            products,
            warning: WARNING.into(),
            circuits,
        }
    }

    pub fn parse(text: &str) -> Result<Self> {
        let remedy = phrase!(
            "restore the manifest that `qprod export` wrote, or upgrade qprod if a later one wrote it"
        );
        #[derive(serde::Deserialize)]
        struct Versioned {
            version: u64,
        }
        let malformed = |cause: serde_json::Error| invalid!("{cause}; {remedy}");
        let Versioned { version } = serde_json::from_str(text).map_err(malformed)?;
        require!(
            (1..=TELEPORTED_VERSION).contains(&version),
            "this export has version {version}, and this qprod reads up to {TELEPORTED_VERSION}; upgrade qprod"
        );
        let manifest: Self = serde_json::from_str(text).map_err(malformed)?;
        require!(
            version == version_for(manifest.teleport),
            "its version does not fit its circuits; {remedy}"
        );
        let field = manifest.field()?;
        let d = dimension(&field, manifest.format, manifest.teleport)?;
        let is_plain = |name: &str| name.starts_with("circuit-") && !name.contains(['/', '\\']);
        let is_sound = |c: &Circuit| {
            is_plain(&c.result)
                && !c.labels.is_empty()
                && c.labels.as_flattened().iter().all(|&value| usize::from(value) < d)
        };
        let complete =
            manifest.products.checked_mul(field.group().digits().into()) == Some(manifest.labels());
        require!(
            complete && manifest.circuits.iter().all(is_sound),
            "its circuits do not add up to its products; {remedy}"
        );
        Ok(manifest)
    }

    pub fn text(&self) -> String {
        serde_json::to_string(self).expect("plain data").replace("{\"file\"", "\n{\"file\"") + "\n"
    }

    /// The number of pairs in all the circuits, with those that teleportation takes.
    pub fn pairs(&self) -> u64 {
        self.labels() * Layout::qudits_per_pair(self.teleport) as u64 / 2
    }

    fn labels(&self) -> u64 {
        self.circuits.iter().map(|circuit| circuit.labels.len() as u64).sum()
    }

    pub(super) fn field(&self) -> Result<Field> {
        named_field(Some(&self.field), self.modulus.as_deref())?
            .ok_or_else(|| invalid!("it names no field"))
    }
}
