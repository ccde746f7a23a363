//! The user's language, from the environment.

use crate::source::LanguageHint;

/// The first locale that suggests an encoding.
pub fn language_hint() -> Option<LanguageHint> {
    let mut locales = Vec::new();
    for variable in ["LC_ALL", "LC_CTYPE", "LANG", "LANGUAGE"] {
        let value = std::env::var(variable).unwrap_or_default();
        // LANGUAGE is a list.
        locales.extend(value.split(':').map(str::to_owned));
    }
    #[cfg(windows)]
    locales.extend(sys_locale::get_locales());
    locales
        .iter()
        .find_map(|locale| LanguageHint::of_locale(locale))
}
