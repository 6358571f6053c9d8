//! The signs, codes and abbreviations of currencies.

use icu_properties::CodePointMapData;
use icu_properties::props::GeneralCategory;

/// ISO 4217, with the codes that the euro replaced.
const CODES: &str = "AED AFN ALL AMD ANG AOA ARS ATS AUD AWG AZN BAM BBD BDT BEF BGN BHD BIF BMD \
    BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF CLP CNY COP CRC CUP CVE CYP CZK DEM DJF DKK DOP \
    DZD EEK EGP ERN ESP ETB EUR FIM FJD FKP FRF GBP GEL GHS GIP GMD GNF GRD GTQ GYD HKD HNL HRK \
    HTG HUF IDR IEP ILS INR IQD IRR ISK ITL JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK \
    LBP LKR LRD LSL LTL LUF LVL LYD MAD MDL MGA MKD MMK MNT MOP MRU MTL MUR MVR MWK MXN MYR MZN \
    NAD NGN NIO NLG NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PTE PYG QAR RON RSD RUB RWF SAR SBD \
    SCR SDG SEK SGD SHP SIT SKK SLE SOS SRD SSP STN SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS \
    UAH UGX USD UYU UZS VES VND VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG";
const ABBREVIATIONS: &str =
    "DM Fr SFr Ft Kč Kr kr kn KSh Ksh lei R RM RMB Rp Rs TL zł грн дин лв р руб 円 元 원";

pub fn is_sign(c: char) -> bool {
    CodePointMapData::<GeneralCategory>::new().get(c) == GeneralCategory::CurrencySymbol
}

pub fn is_abbreviation(word: &str) -> bool {
    ABBREVIATIONS.split(' ').any(|name| name == word)
}

/// Whether a word names a currency. Capitals beside a sign belong to it, as in `HK$`.
pub fn is_named_by(word: &str) -> bool {
    let letters = word.strip_suffix(is_sign).or(word.strip_prefix(is_sign));
    match letters {
        Some(letters) => {
            letters.len() <= 3 && letters.bytes().all(|byte| byte.is_ascii_uppercase())
        }
        None => {
            is_abbreviation(word) || word.len() == 3 && CODES.split(' ').any(|code| code == word)
        }
    }
}

/// The first currency among the words that a number format shows.
pub fn find(shown: &str) -> Option<String> {
    let mut words = shown.split(|c: char| !c.is_alphabetic() && !is_sign(c));
    words.find(|word| is_named_by(word)).map(String::from)
}

/// One name for a sign and its code. A bare dollar, yen or krone could be one of several.
pub fn canonical(currency: &str) -> &str {
    match currency {
        "€" => "EUR",
        "£" => "GBP",
        "US$" => "USD",
        "₹" => "INR",
        "zł" => "PLN",
        "Kr" => "kr",
        other => other,
    }
}
