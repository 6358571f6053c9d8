//! Finds the currency among the words that a number format shows.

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
    "DM Fr SFr Ft Kč Kr kr kn Ksh lei R RM RMB Rp Rs TL zł грн дин лв р руб 円 元 원";

fn is_sign(c: char) -> bool {
    matches!(c, '$' | '¢'..='¥' | '֏' | '؋' | '৳' | '฿' | '៛' | '\u{20a0}'..='\u{20cf}' | '﷼')
        || matches!(c, '＄' | '￠' | '￡' | '￥' | '￦')
}

/// The first word that is a currency. Letters beside a sign belong to it, as in `HK$`.
pub fn find(shown: &str) -> Option<String> {
    for word in shown.split(|c: char| !c.is_alphabetic() && !is_sign(c)) {
        let mut known = CODES.split(' ').chain(ABBREVIATIONS.split(' '));
        if !word.is_empty() && (word.contains(is_sign) || known.any(|name| name == word)) {
            return Some(word.into());
        }
    }
    None
}
