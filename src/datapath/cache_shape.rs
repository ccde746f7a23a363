//! The size and speed of the caches, as flags and settings give them.

use std::fmt;
use std::str::FromStr;

use serde::Deserialize;
use thiserror::Error;

use crate::hcl::Module;
use crate::source::counted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CacheSide {
    Instruction,
    Data,
}

impl CacheSide {
    pub const BOTH: [Self; 2] = [Self::Instruction, Self::Data];

    /// As flags, settings and JSON spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Instruction => "icache",
            Self::Data => "dcache",
        }
    }

    pub(super) fn busy_signal(self) -> &'static str {
        match self {
            Self::Instruction => "imem_busy",
            Self::Data => "dmem_busy",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, serde::Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct CacheShape {
    pub sets: u64,
    pub ways: u64,
    /// In bytes.
    pub block: u64,
    /// For how many cycles a miss keeps it busy.
    pub miss: u64,
}

impl Default for CacheShape {
    fn default() -> Self {
        Self {
            sets: 4,
            ways: 2,
            block: 16,
            miss: 3,
        }
    }
}

#[derive(Debug, Error)]
pub enum BadShape {
    #[error("expected some of sets=4,ways=2,block=16,miss=3, with decimal numbers")]
    Form,
    #[error("`{0}` must be a power of two, up to {1}")]
    Size(&'static str, u64),
    #[error("`{0}` must be from {1} to {2}")]
    Count(&'static str, u64, u64),
}

impl CacheShape {
    pub fn checked(self) -> Result<Self, BadShape> {
        for (name, size, most) in [("sets", self.sets, 1024), ("block", self.block, 1024)] {
            if !size.is_power_of_two() || size > most {
                return Err(BadShape::Size(name, most));
            }
        }
        for (name, count, least, most) in [("ways", self.ways, 1, 16), ("miss", self.miss, 0, 1000)]
        {
            if !(least..=most).contains(&count) {
                return Err(BadShape::Count(name, least, most));
            }
        }
        Ok(self)
    }

    pub fn description(self) -> String {
        let Self {
            sets,
            ways,
            block,
            miss,
        } = self;
        format!(
            "{}, {}, {block}-byte blocks, {} a miss",
            counted(sets, "set"),
            counted(ways, "way"),
            counted(miss, "cycle")
        )
    }
}

impl FromStr for CacheShape {
    type Err = BadShape;

    fn from_str(text: &str) -> Result<Self, BadShape> {
        let mut shape = Self::default();
        for part in text.split(',') {
            let (name, number) = part.split_once('=').ok_or(BadShape::Form)?;
            let field = match name.trim() {
                "sets" => &mut shape.sets,
                "ways" => &mut shape.ways,
                "block" => &mut shape.block,
                "miss" => &mut shape.miss,
                _ => return Err(BadShape::Form),
            };
            *field = number.trim().parse().map_err(|_| BadShape::Form)?;
        }
        shape.checked()
    }
}

/// As a flag takes it.
impl fmt::Display for CacheShape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self {
            sets,
            ways,
            block,
            miss,
        } = self;
        write!(f, "sets={sets},ways={ways},block={block},miss={miss}")
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Caches {
    pub instruction: Option<CacheShape>,
    pub data: Option<CacheShape>,
}

impl Caches {
    /// Takes from `other` those that are not given here.
    pub fn or(self, other: Self) -> Self {
        Self {
            instruction: self.instruction.or(other.instruction),
            data: self.data.or(other.data),
        }
    }

    /// Those that a bundled design waits for. A course's caches would break any other.
    pub fn awaited_by(self, text: &str) -> Self {
        let is_awaited = |side: CacheSide| text.contains(side.busy_signal());
        Self {
            instruction: self
                .instruction
                .filter(|_| is_awaited(CacheSide::Instruction)),
            data: self.data.filter(|_| is_awaited(CacheSide::Data)),
        }
    }

    /// A design that waits for a cache gets one, unless the name is one of its own.
    pub(super) fn with_those_named_in(self, module: &Module) -> Self {
        let is_awaited = |side: CacheSide| {
            let name = side.busy_signal();
            let defined = module.definitions.iter().map(|it| &it.name);
            let declared = module.declarations.iter().map(|it| &it.name);
            module.mentions(name) && defined.chain(declared).all(|own| own.text != name)
        };
        let [instruction, data] =
            CacheSide::BOTH.map(|side| is_awaited(side).then(CacheShape::default));
        self.or(Self { instruction, data })
    }
}
