//! A run as a series of completed instructions, each with the changes that it made on its way.

use crate::datapath::{Design, SignalId};
use crate::engine::EngineKind;
use crate::isa::{Flags, Status};
use crate::trace::Run;
use crate::trace::occupancy::{Arrival, Controls, move_on};

/// What passes down the pipeline in one place: an instruction or a bubble.
#[derive(Clone, Copy, Debug, Default)]
pub struct Retirement {
    pub pc: u64,
    pub is_bubble: bool,
    /// It is the second step of a pop, and no instruction of its own.
    pub is_half: bool,
    /// Set for the one that ends the run.
    pub ending: Option<Status>,
    pub cycles: StageCycles,
    /// Register and value, of the ALU's result and of a loaded word.
    pub result_write: Option<(u8, u64)>,
    pub load_write: Option<(u8, u64)>,
    pub flags: Option<Flags>,
    /// Address and value.
    pub store: Option<(u64, u64)>,
}

/// The last cycle in which an instruction was at each of these steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StageCycles {
    pub fetch: u64,
    pub decode: u64,
    pub execute: u64,
    pub memory: u64,
    pub write_back: u64,
}

impl StageCycles {
    pub fn all_in(cycle: u64) -> Self {
        Self {
            fetch: cycle,
            decode: cycle,
            execute: cycle,
            memory: cycle,
            write_back: cycle,
        }
    }

    pub fn in_order(self) -> impl Iterator<Item = u64> {
        [
            self.fetch,
            self.decode,
            self.execute,
            self.memory,
            self.write_back,
        ]
        .into_iter()
    }
}

impl Retirement {
    /// In the order in which they take effect.
    pub fn writes(&self) -> impl Iterator<Item = (u8, u64)> {
        self.result_write.into_iter().chain(self.load_write)
    }

    /// An instruction of several cycles may use one port twice, and then takes the other's place too.
    fn add_writes(&mut self, by_port: [Option<(u8, u64)>; 2]) {
        let mut places = [self.result_write, self.load_write];
        for place in &mut places {
            place.take_if(|(old, _)| by_port.iter().flatten().any(|(new, _)| new == old));
        }
        for port in (0..2).filter(|&port| by_port[port].is_some()) {
            let other = 1 - port;
            if places[other].is_none() && by_port[other].is_none() {
                places[other] = places[port];
            }
            places[port] = by_port[port];
        }
        [self.result_write, self.load_write] = places;
    }

    fn has_effects(&self) -> bool {
        self.flags.is_some() || self.store.is_some() || self.writes().next().is_some()
    }
}

/// Bubbles are left out, unless they change something or end the run.
pub struct Retirements<'a> {
    run: Run<'a>,
    /// What is in each stage. With no pipeline there is one.
    occupants: Vec<Retirement>,
    cycles_left: u64,
}

fn watched_signals(design: &Design) -> Vec<SignalId> {
    let ports = &design.ports;
    let memory = ports.memory;
    let mut signals = vec![memory.write, memory.error, memory.address, memory.data];
    for write in ports.register_file.writes() {
        signals.extend([write.register, write.value]);
    }
    if let Some(last) = ports.stages().last() {
        signals.extend([last.status, last.icode]);
    }
    if let Some(book) = ports.book {
        signals.extend([book.sets_flags, book.new_flags]);
    }
    signals.extend(Controls::signals(design));
    signals
}

impl<'a> Retirements<'a> {
    /// Those of the first `cycles` cycles.
    pub fn new(design: &'a Design, image: &'a [u8], cycles: u64) -> Self {
        let signals = watched_signals(design).into_iter();
        let nodes = signals.map(|signal| design.node(signal)).collect();
        let run = Run::watching(design, image, EngineKind::Interp, |_| nodes);
        let occupants = vec![Retirement::default(); design.ports.stages().len().max(1)];
        Self {
            run,
            occupants,
            cycles_left: cycles,
        }
    }

    /// After the end: what is still in the pipeline and has changed something, oldest first.
    pub fn unfinished(&self) -> Vec<Retirement> {
        let behind = self.occupants.iter().rev().skip(1).copied();
        behind.filter(Retirement::has_effects).collect()
    }

    /// Observes one cycle, and gives what then leaves the last stage.
    fn cycle(&mut self) -> Option<Retirement> {
        self.note_places();
        let design = self.run.design;
        let last = self.occupants.len() - 1;
        if !self.run.has_ended() || design.ports.keeps_last_writes {
            self.note_effects();
        }
        let done = self.occupants[last];
        if self.run.has_ended() {
            self.cycles_left = 0;
            return Some(Retirement {
                ending: Some(self.run.status()),
                ..done
            });
        }
        let controls = Controls::read(design, |signal| self.run.signal(signal));
        self.run.advance(1);
        self.cycles_left -= 1;
        let arrivals = controls.arrivals(self.run.signal(design.ports.fetch.address));
        let newcomer = |stage: usize, arrival, before: &[Retirement]| match arrival {
            Arrival::Fetched { .. } => Retirement::default(),
            // A cancelled instruction's changes stay with the bubble in its place.
            _ => before[stage - 1],
        };
        move_on(&mut self.occupants, &arrivals, newcomer);
        let stays = last > 0 && controls.keeps(last);
        (!stays).then_some(done)
    }

    fn note_places(&mut self) {
        let ports = &self.run.design.ports;
        let cycle = self.run.cycle();
        let pc = self.run.signal(ports.fetch.address);
        self.occupants[0] = Retirement {
            pc,
            cycles: StageCycles::all_in(cycle),
            ..Retirement::default()
        };
        let Some(pipeline) = &ports.pipeline else {
            return;
        };
        // A step that is still ahead of an instruction counts as now.
        for (stage, occupant) in self.occupants.iter_mut().enumerate() {
            let cycles = &mut occupant.cycles;
            cycles.write_back = cycle;
            if stage <= pipeline.memory {
                cycles.memory = cycle;
            }
            if stage <= pipeline.execute {
                cycles.execute = cycle;
            }
            if stage <= pipeline.decode {
                cycles.decode = cycle;
            }
        }
        let last = pipeline.stages.len() - 1;
        self.occupants[last].is_bubble = self.run.signal(pipeline.last().status) == Status::BUB.0;
        self.occupants[last].is_half =
            self.run.signal(pipeline.last().icode) == self.run.design.isa.second_pop();
    }

    fn note_effects(&mut self) {
        let run = &self.run;
        let ports = &run.design.ports;
        let pipeline = ports.pipeline.as_ref();
        let writes = ports.register_file.writes().map(|port| {
            let register = run.signal(port.register);
            let exists = run.design.word.register_name(register).is_some();
            exists.then(|| (register as u8, run.signal(port.value)))
        });
        let last = self.occupants.len() - 1;
        self.occupants[last].add_writes(writes);
        if let Some(book) = ports.book
            && run.signal(book.sets_flags) != 0
        {
            let executing = pipeline.map_or(0, |pipeline| pipeline.execute);
            self.occupants[executing].flags = Some(Flags(run.signal(book.new_flags) as u8));
        }
        let memory = ports.memory;
        let is_ready = memory.busy.is_none_or(|busy| run.signal(busy) == 0);
        if run.signal(memory.write) != 0 && run.signal(memory.error) == 0 && is_ready {
            let accessing = pipeline.map_or(0, |pipeline| pipeline.memory);
            self.occupants[accessing].store =
                Some((run.signal(memory.address), run.signal(memory.data)));
        }
    }
}

impl Iterator for Retirements<'_> {
    type Item = Retirement;

    fn next(&mut self) -> Option<Retirement> {
        while self.cycles_left > 0 {
            if let Some(done) = self.cycle()
                && (!done.is_bubble || done.has_effects() || done.ending.is_some())
            {
                return Some(done);
            }
        }
        None
    }
}
