use std::sync::Arc;

use crate::source::Source;

/// A design that is embedded in the binary.
pub struct Bundled {
    pub name: &'static str,
    /// As it was checked out. [`Bundled::source`] has it with normal line ends.
    pub text: &'static str,
    /// The bundled instruction-set file that it needs.
    pub extension: Option<&'static str>,
}

macro_rules! bundled {
    ($name:literal) => {
        Bundled {
            name: $name,
            text: include_str!(concat!("../../hcl/", $name, ".hcl")),
            extension: None,
        }
    };
}

pub static BUNDLED: [Bundled; 24] = [
    bundled!("seq-std"),
    bundled!("seq-full"),
    bundled!("seq+-std"),
    bundled!("pipe-std"),
    bundled!("pipe-full"),
    bundled!("pipe-broken"),
    bundled!("pipe-nobypass"),
    bundled!("pipe-nt"),
    bundled!("pipe-btfnt"),
    bundled!("pipe-lf"),
    bundled!("pipe-1w"),
    bundled!("pipe-2bit"),
    bundled!("pipe-retstack"),
    Bundled {
        extension: Some("jm"),
        ..bundled!("pipe-jm")
    },
    bundled!("pipe-cache"),
    Bundled {
        extension: Some("mulq"),
        ..bundled!("pipe-mul")
    },
    Bundled {
        extension: Some("mulq"),
        ..bundled!("pipe-mul-1cycle")
    },
    bundled!("multi-cycle"),
    bundled!("pipe-3stage"),
    bundled!("pipe-6stage"),
    bundled!("y86-32/seq-std"),
    bundled!("y86-32/seq+-std"),
    bundled!("y86-32/pipe-std"),
    bundled!("y86-32/pipe-full"),
];

impl Bundled {
    pub fn named(name: &str) -> Option<&'static Bundled> {
        BUNDLED.iter().find(|bundled| bundled.name == name)
    }

    /// One is wrong on purpose.
    pub fn is_right(&self) -> bool {
        self.name != "pipe-broken"
    }

    /// The first line of its opening comment.
    pub fn summary(&self) -> &'static str {
        let first_line = self.text.lines().next().unwrap_or_default();
        first_line.trim_matches(['\u{feff}', '#', ' ', '.'])
    }

    pub fn source(&self) -> Arc<Source> {
        Arc::new(Source::new(self.name, self.text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_checkout_with_windows_line_ends_gives_the_same_designs() {
        for original in &BUNDLED {
            let text = format!("\u{feff}{}", original.text.replace('\n', "\r\n"));
            let converted = Bundled {
                text: text.leak(),
                ..*original
            };
            assert_eq!(converted.source().text(), original.source().text());
            assert_eq!(converted.summary(), original.summary());
        }
    }
}
