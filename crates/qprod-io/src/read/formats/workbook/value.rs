//! The value that a cell stores.

/// A place in `Texts`.
pub type TextId = u32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    /// The number that a formula gave.
    Computed(f64),
    Text(TextId),
    /// Text that an `.ods` gives no type.
    Untyped(TextId),
    Bool(bool),
    /// A date in ISO 8601, with or without a time.
    IsoDate(TextId),
    /// A time of day or a duration, as an `.ods` has both: `PT13H05M00S`.
    IsoDuration(TextId),
    Error(TextId),
    Uncalculated,
}
