//! The user's language, as a hint at the encoding of their files.

/// Which legacy encodings to prefer when a text is too short to tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LanguageHint {
    /// The detector takes its hint as the Internet domain of a country that uses those encodings.
    domain: &'static str,
}

impl LanguageHint {
    /// Reads a name such as `zh_CN.GBK` or `zh-Hant-TW`. English gives no hint, because systems
    /// everywhere are set to it.
    pub fn of_locale(locale: &str) -> Option<Self> {
        let locale = locale.to_ascii_lowercase();
        let mut parts = locale.split(['_', '-', '.', '@']);
        let language = parts.next()?;
        let is_traditional = matches!(parts.next(), Some("hant" | "tw" | "hk" | "mo"));
        let domain = match language {
            "zh" if is_traditional => "tw",
            "zh" => "cn",
            "ja" => "jp",
            "ko" => "kr",
            "be" | "bg" | "kk" | "mk" | "ru" | "uk" => "ru",
            "cs" | "hr" | "ro" | "sk" => "cz",
            "hu" | "pl" | "sl" => "pl",
            "lt" | "lv" => "lt",
            "ca" | "da" | "de" | "es" | "fi" | "fr" | "it" | "nb" | "nl" | "nn" | "pt" | "sv" => {
                "fr"
            }
            "ar" | "fa" | "ur" => "sa",
            "az" | "tr" => "tr",
            "el" => "gr",
            "he" => "il",
            "th" => "th",
            "vi" => "vn",
            _ => return None,
        };
        Some(Self { domain })
    }

    pub(super) fn is_chinese_or_korean(self) -> bool {
        matches!(self.domain, "cn" | "tw" | "kr")
    }

    pub(super) fn domain(self) -> &'static [u8] {
        self.domain.as_bytes()
    }
}
