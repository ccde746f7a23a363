use crate::source::Source;

/// An assignment that is embedded in the binary. It names no file but its own and bundled designs.
pub struct BundledAssignment {
    pub name: &'static str,
    text: &'static str,
}

macro_rules! bundled {
    ($name:literal) => {
        BundledAssignment {
            name: $name,
            text: include_str!(concat!("../../assignments/", $name, ".toml")),
        }
    };
}

pub static BUNDLED_ASSIGNMENTS: [BundledAssignment; 8] = [
    bundled!("archlab"),
    bundled!("seq-full"),
    bundled!("pipe-full"),
    bundled!("pipe-nobypass"),
    bundled!("pipe-nt"),
    bundled!("pipe-btfnt"),
    bundled!("pipe-lf"),
    bundled!("pipe-1w"),
];

impl BundledAssignment {
    pub fn named(name: &str) -> Option<&'static Self> {
        BUNDLED_ASSIGNMENTS.iter().find(|it| it.name == name)
    }

    pub fn source(&self) -> Source {
        Source::new(self.name, self.text)
    }
}
