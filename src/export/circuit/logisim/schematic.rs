//! Parts and what feeds them, before they have places.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::parts::{PRIORITY_ENCODER, Part, Trigger, WIDEST_BUS};
use super::symbol::Terminal;

/// One output of a part.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bus {
    pub part: usize,
    pub port: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Bit {
    Zero,
    One,
    Of(Bus, u32),
}

/// The low bit first. Cutting, joining and shifting words takes no part until a part reads them.
pub type Word = Vec<Bit>;

impl Bit {
    pub fn of(value: bool) -> Self {
        if value { Self::One } else { Self::Zero }
    }
}

pub fn constant(value: u64, width: usize) -> Word {
    (0..width)
        .map(|bit| Bit::of(value >> bit & 1 == 1))
        .collect()
}

pub fn value_of(word: &[Bit]) -> Option<u64> {
    word.iter().rev().try_fold(0, |value, bit| match bit {
        Bit::Zero => Some(value << 1),
        Bit::One => Some(value << 1 | 1),
        Bit::Of(..) => None,
    })
}

/// `width` bits from bit `from` up, with zeros past the word's end.
pub fn bits(word: &[Bit], from: usize, width: usize) -> Word {
    let bit = |position| word.get(position).copied().unwrap_or(Bit::Zero);
    (from..from + width).map(bit).collect()
}

/// Without the high bits that are always 0.
pub fn significant(word: &[Bit]) -> &[Bit] {
    let top = word.iter().rposition(|&bit| bit != Bit::Zero);
    &word[..top.map_or(0, |top| top + 1)]
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Feed {
    Bus(Bus),
    Constant(u64),
    Open,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Instance {
    pub part: Part,
    /// By input.
    pub feeds: Vec<Feed>,
}

/// A pin of the circuit, and its index among the instances.
pub struct Pin {
    pub terminal: Terminal,
    pub instance: usize,
}

#[derive(Default)]
pub struct Schematic {
    /// Each after those that feed it. Equal parts with equal feeds are one.
    pub instances: IndexSet<Instance, FxBuildHasher>,
    pub inputs: Vec<Pin>,
    pub outputs: Vec<Pin>,
    pub has_slow_division: bool,
    clock: Option<Bit>,
}

/// The name of the clock's pins and tunnels.
pub const CLOCK: &str = "clk";

impl Schematic {
    /// Adds a part, and returns its outputs. An input whose word is empty or missing is left open.
    pub fn add(&mut self, part: Part, inputs: &[&[Bit]]) -> Vec<Word> {
        let instance = self.insert(part, inputs);
        self.outputs_of(instance)
    }

    /// As [`Schematic::add`], for its first output.
    pub fn add_one(&mut self, part: Part, inputs: &[&[Bit]]) -> Word {
        self.add(part, inputs).swap_remove(0)
    }

    fn insert(&mut self, part: Part, inputs: &[&[Bit]]) -> usize {
        let mut feeds: Vec<Feed> = inputs.iter().map(|word| self.feed(word)).collect();
        feeds.resize(part.inputs.len(), Feed::Open);
        self.instances.insert_full(Instance { part, feeds }).0
    }

    fn outputs_of(&self, part: usize) -> Vec<Word> {
        let ports = self.instances[part].part.outputs.iter().enumerate();
        let word = |port, width| (0..width).map(move |bit| Bit::Of(Bus { part, port }, bit));
        ports
            .map(|(port, output)| word(port, output.width).collect())
            .collect()
    }

    /// Brings bits together on one bus, with splitters if they are not one already.
    fn feed(&mut self, word: &[Bit]) -> Feed {
        if word.is_empty() {
            return Feed::Open;
        }
        if let Some(value) = value_of(word) {
            return Feed::Constant(value);
        }
        let follows = |low: &Bit, high: &Bit| match (*low, *high) {
            (Bit::Of(bus, bit), next) => next == Bit::Of(bus, bit + 1),
            (_, next) => !matches!(next, Bit::Of(..)),
        };
        let runs: Vec<&[Bit]> = word.chunk_by(follows).collect();
        let width = word.len() as u32;
        let part = match (&runs[..], word[0]) {
            ([_], Bit::Of(bus, from)) => {
                let whole = self.instances[bus.part].part.outputs[bus.port].width;
                if width == whole {
                    return Feed::Bus(bus);
                }
                let pick = Instance {
                    part: Part::pick(whole, from, width),
                    feeds: vec![Feed::Bus(bus)],
                };
                self.instances.insert_full(pick).0
            }
            ([low, high], _) if value_of(high) == Some(0) => {
                self.insert(Part::zero_extender(low.len() as u32, width), &[low])
            }
            _ => {
                let widths: Vec<u32> = runs.iter().map(|run| run.len() as u32).collect();
                self.insert(Part::join(&widths), &runs)
            }
        };
        Feed::Bus(Bus { part, port: 0 })
    }

    /// A word that comes in through a pin for each of its halves.
    pub fn input(&mut self, halves: &[Terminal]) -> Word {
        let mut word = Word::new();
        for terminal in halves {
            let instance = self.insert(Part::input_pin(terminal), &[]);
            word.extend(self.outputs_of(instance).concat());
            let terminal = terminal.clone();
            self.inputs.push(Pin { terminal, instance });
        }
        word
    }

    pub fn output(&mut self, halves: &[Terminal], word: &[Bit]) {
        for (index, terminal) in halves.iter().enumerate() {
            let half = bits(word, index * WIDEST_BUS, terminal.width as usize);
            let instance = self.insert(Part::output_pin(terminal), &[&half]);
            let terminal = terminal.clone();
            self.outputs.push(Pin { terminal, instance });
        }
    }

    /// A word that comes back from further right, where [`Schematic::send_back`] must supply it.
    pub fn sent_back(&mut self, halves: &[Terminal]) -> Word {
        let half = |terminal| self.add_one(Part::tunnel_exit(terminal), &[]);
        halves.iter().flat_map(half).collect()
    }

    pub fn send_back(&mut self, halves: &[Terminal], word: &[Bit]) {
        for (index, terminal) in halves.iter().enumerate() {
            let half = bits(word, index * WIDEST_BUS, terminal.width as usize);
            self.insert(Part::tunnel_entrance(terminal), &[&half]);
        }
    }

    pub fn has_encoder(&self) -> bool {
        let mut instances = self.instances.iter();
        instances.any(|instance| instance.part.component.name == PRIORITY_ENCODER)
    }

    /// The circuit gets its clock pin when something first needs it.
    pub fn clock(&mut self) -> Bit {
        let clock = match self.clock {
            Some(clock) => clock,
            None => self.input(&[Terminal::new(CLOCK, 1)])[0],
        };
        *self.clock.insert(clock)
    }

    /// A register that starts at 0, with a part for each half.
    pub fn register(&mut self, label: &str, input: &[Bit], enable: Bit) -> Word {
        let clock = self.clock();
        let enable: &[Bit] = if enable == Bit::One { &[] } else { &[enable] };
        let mut output = Word::new();
        for (half, ending) in input.chunks(WIDEST_BUS).zip(["_lo", "_hi"]) {
            let is_split = input.len() > WIDEST_BUS && !label.is_empty();
            let label = format!("{label}{}", if is_split { ending } else { "" });
            let part = Part::register(&label, half.len() as u32, Trigger::RisingEdge);
            output.extend(self.add_one(part, &[half, enable, &[clock]]));
        }
        output
    }

    /// Logisim's registers start at 0, so another first value is shown until the first load.
    pub fn register_from(&mut self, initial: u64, label: &str, input: &[Bit], enable: Bit) -> Word {
        let stored = self.register(label, input, enable);
        if initial == 0 {
            return stored;
        }
        let has_loaded = self.register("", &[Bit::One], enable)[0];
        self.either(has_loaded, &stored, &constant(initial, input.len()))
    }
}
