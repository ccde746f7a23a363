//! A whole processor or stand-alone circuit: a subcircuit for each block, and the main sheet.

use std::collections::BTreeMap;

use super::captions::{self, SEPARATE_FETCH};
use super::logic::{Context, SheetLogic};
use super::main_sheet::{MainSheet, Shown};
use super::names::{Names, plain};
use super::partition::{Scope, is_fetch};
use super::parts::{Part, Trigger};
use super::project::TooManyParts;
use super::schematic::{Bit, CLOCK, Schematic, constant};
use super::sheet::{Caption, GRID};
use super::symbol::{Look, Symbol, Terminal};
use crate::datapath::{Circuit, Design, Driver, Stage};
use crate::isa::{Radix, Status};
use crate::netlist::{BinaryOp, BlockId, BlockKind, Layout, Op};

/// Half the height of a pin of 32 bits.
const TALLEST_PIN: i32 = 4 * GRID;

/// How the subcircuits of blocks are named.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    AsInTheDesign,
    /// Logisim-evolution saves components in an order in which it then erases the label of every
    /// tunnel that is named like a subcircuit.
    UnlikeTunnels,
}

impl Naming {
    fn ending(self) -> &'static str {
        match self {
            Self::AsInTheDesign => "",
            Self::UnlikeTunnels => "_box",
        }
    }

    fn note(self) -> Option<String> {
        let note = "Logisim-evolution runs this file, but breaks a copy that it saves. For that, export with --evolution.";
        (self == Self::AsInTheDesign).then(|| note.to_owned())
    }
}

pub struct WholeCircuit<'a> {
    pub context: Context<'a>,
    stages: BTreeMap<Stage, Vec<Symbol>>,
    registers: Vec<Shown>,
    naming: Naming,
    pub has_separate_fetch: bool,
}

impl<'a> WholeCircuit<'a> {
    /// Makes the subcircuits.
    pub fn new(
        context: Context<'a>,
        scopes: &BTreeMap<BlockId, Scope>,
        naming: Naming,
    ) -> Result<Self, TooManyParts> {
        let hardware = context.hardware;
        let circuit = hardware.circuit;
        let netlist = &circuit.netlist;
        let mut nodes = scopes.values().flat_map(|scope| &scope.nodes);
        let mut whole = Self {
            context,
            stages: BTreeMap::new(),
            registers: Vec::new(),
            naming,
            has_separate_fetch: nodes.any(|&node| is_fetch(circuit, node)),
        };
        let mut block_stages = hardware.block_stages();
        for node in netlist.nodes.iter().rev() {
            if let Op::Read { memory, .. } = node.op {
                // A table has no signal to give it a stage, so it goes beside its first reader.
                let table = netlist.memories[memory].block;
                if !circuit.units.contains_key(&table) {
                    block_stages[table.index()] = block_stages[node.origin.block.index()];
                }
            }
        }
        whole.name_unnamed_wires();

        // A user's definitions have the first choice of names.
        let mut blocks: Vec<BlockId> = scopes.keys().copied().collect();
        blocks.sort_by_key(|&block| netlist.blocks[block].kind != BlockKind::Logic);
        let names = &mut whole.context.project.names;
        let claim = |&block: &BlockId| {
            let wanted = circuit_name(circuit, block) + naming.ending();
            (block, names.claim(&wanted))
        };
        let mut named: Vec<(BlockId, String)> = blocks.iter().map(claim).collect();
        named.sort_by_key(|&(block, _)| {
            let is_register = netlist.blocks[block].kind == BlockKind::Register;
            (block_stages[block.index()], !is_register)
        });
        for (block, name) in named {
            let symbol = whole.add_block(block, name, &scopes[&block])?;
            let stage = block_stages[block.index()];
            whole.stages.entry(stage).or_default().push(symbol);
        }
        Ok(whole)
    }

    fn name_unnamed_wires(&mut self) {
        let hardware = self.context.hardware;
        let netlist = &hardware.circuit.netlist;
        let wires = &mut self.context.wires;
        if let Some(design) = hardware.design {
            wires.name(design.ports.stop, "stop");
        }
        for node in &netlist.nodes {
            if let Op::Read { memory, address } = node.op {
                wires.name(address, &format!("{}_index", netlist.memories[memory].name));
            }
        }
    }

    fn add_block(
        &mut self,
        id: BlockId,
        name: String,
        scope: &Scope,
    ) -> Result<Symbol, TooManyParts> {
        let hardware = self.context.hardware;
        let circuit = hardware.circuit;
        let block = &circuit.netlist.blocks[id];
        let mut logic = SheetLogic::new(&mut self.context, scope);
        let outputs: Vec<_> = scope
            .outputs
            .iter()
            .map(|&node| (node, logic.word(node)))
            .collect();
        let register_file = hardware.design.map(|design| design.ports.register_file.id);
        let register_file = register_file.filter(|memory| scope.memories.contains(memory));
        let cells = register_file
            .map(|memory| logic.cells(memory))
            .unwrap_or_default();
        let mut schematic = logic.schematic;

        let wires = &mut self.context.wires;
        for (node, word) in outputs {
            schematic.output(&wires.terminals(node), &word);
        }
        if let Some(memory) = register_file
            && let Layout::Words { width, .. } = circuit.netlist.memories[memory].layout
        {
            for (name, cell) in circuit.word.registers().iter().zip(cells) {
                let halves = wires.names.halves(name, width);
                schematic.output(&halves, &cell);
                let name = (*name).to_owned();
                self.registers.push(Shown { name, halves });
            }
        }

        let defined = scope
            .nodes
            .iter()
            .filter_map(|&node| circuit.signal_at(node));
        let mut defined = defined.filter(|&signal| circuit.statement(signal).is_some());
        let mut caption = match defined.next() {
            Some(signal) => captions::of_signal(circuit, signal),
            None => Caption {
                title: circuit_name(circuit, id),
                ..Caption::default()
            },
        };
        caption
            .notes
            .extend(captions::notes(circuit, scope, schematic.has_encoder()));
        let look = match block.kind {
            BlockKind::Logic => Look::Definition,
            BlockKind::Register => Look::Register,
            _ => Look::Unit,
        };
        self.context.project.add(name, look, &caption, &schematic)
    }

    pub fn main_sheet(&mut self) -> Result<String, TooManyParts> {
        match self.context.hardware.design {
            Some(design) => self.processor_sheet(design),
            None => Ok(self.stand_alone_sheet()),
        }
    }

    fn processor_sheet(&mut self, design: &Design) -> Result<String, TooManyParts> {
        let ports = &design.ports;
        let wires = &mut self.context.wires;
        let tick = Terminal::new(&wires.names.claim("tick"), 1);
        let cycles = Terminal::new(&wires.names.claim("cycles"), 32);
        let stop = wires.terminals(ports.stop).remove(0);
        let status = wires.terminals(design.node(ports.status));
        let flags = wires.terminals(design.node(ports.flags.value));
        let fetch_address = wires.terminals(design.node(ports.fetch.address));
        let control = self.add_clock_control(&tick, &stop, &cycles)?;

        let mut main = MainSheet::new(&self.processor_caption(design));
        main.clock(&tick);
        main.output_pin("cycles", &cycles, TALLEST_PIN);
        main.output_pin("halt", &stop, TALLEST_PIN);
        main.output_pin("status", &status[0], TALLEST_PIN);
        main.output_pin("flags_ZSO", &flags[0], TALLEST_PIN);
        let shown = |name: &str, halves: &[Terminal]| Shown {
            name: name.to_owned(),
            halves: halves.to_vec(),
        };
        main.readout(&shown("cycle", &[cycles]), Radix::Decimal);
        main.readout(&shown("fetch address", &fetch_address), Radix::Hex);
        main.heading("Registers");
        for register in &self.registers {
            main.readout(register, Radix::Hex);
        }

        self.stages.entry(Stage::Control).or_default().push(control);
        let stages = std::mem::take(&mut self.stages).into_iter();
        let stages: Vec<_> = stages
            .map(|(stage, symbols)| (stage.name(), symbols))
            .collect();
        main.stages(&stages);

        main.heading("The registers again, as the pins that -tty table prints");
        let mut labels = Names::of_labels();
        for register in &self.registers {
            let width = register.halves.iter().map(|half| half.width).sum();
            let pins = labels.halves(&plain(&register.name), width);
            for (pin, half) in pins.iter().zip(&register.halves).rev() {
                main.output_pin(&pin.label, half, TALLEST_PIN);
            }
        }
        Ok(main.finish())
    }

    fn processor_caption(&self, design: &Design) -> Caption {
        let codes = Status::NAMES.iter().enumerate();
        let codes: Vec<String> = codes.map(|(code, name)| format!("{code} {name}")).collect();
        let mut notes = vec![
            "Ctrl-T ticks the clock, twice for a cycle, and Ctrl-K lets it run. To look inside a box, poke it and double-click its lens.".to_owned(),
            format!("Tunnels of one name are one wire. The status is {}.", codes.join(", ")),
        ];
        if design.word.bits() > 32 {
            notes.push("A 64-bit word travels as two halves, _lo and _hi.".to_owned());
        }
        if self.has_separate_fetch {
            notes.push(format!("Note that {SEPARATE_FETCH}."));
        }
        notes.extend(self.naming.note());
        Caption {
            title: format!(
                "{} ({}, {})",
                design.source.file_name(),
                design.kind_name(),
                design.word
            ),
            code: Vec::new(),
            notes,
        }
    }

    /// Stops the clock in the cycle that ends a run, and counts the cycles up to and including it.
    fn add_clock_control(
        &mut self,
        tick: &Terminal,
        stop: &Terminal,
        cycles: &Terminal,
    ) -> Result<Symbol, TooManyParts> {
        let mut schematic = Schematic::default();
        let tick = schematic.input(std::slice::from_ref(tick));
        let stop = schematic.input(std::slice::from_ref(stop));
        // The latch is shut while the clock is high, so a glitch on `stop` makes no edge.
        let latch = Part::register("stopped", 1, Trigger::LowLevel);
        let stopped = schematic.add_one(latch, &[&stop, &[], &tick]);
        let runs = schematic.not(stopped[0]);
        let clock: Bit = schematic.all(&[tick[0], runs]);
        schematic.output(&[Terminal::new(CLOCK, 1)], &[clock]);

        let cycles = std::slice::from_ref(cycles);
        let so_far = schematic.sent_back(cycles);
        let counter = Part::register("edges", 32, Trigger::RisingEdge);
        let edges = schematic.add_one(counter, &[&so_far, &[], &[clock]]);
        let count = schematic.binary(BinaryOp::Add, &edges, &constant(1, 32), 32);
        schematic.send_back(cycles, &count);
        schematic.output(cycles, &count);

        let caption = Caption {
            title: "clock control".to_owned(),
            code: Vec::new(),
            notes: vec!["The cycle that ends a run is counted, and gets no clock edge.".to_owned()],
        };
        let project = &mut self.context.project;
        let name = project.names.claim(&caption.title);
        project.add(name, Look::Unit, &caption, &schematic)
    }

    fn stand_alone_sheet(&mut self) -> String {
        let circuit = self.context.hardware.circuit;
        let symbols: Vec<Symbol> = std::mem::take(&mut self.stages)
            .into_values()
            .flatten()
            .collect();
        let mut notes =
            vec!["Poke an input to change it. Tunnels of one name are one wire.".to_owned()];
        notes.extend(self.naming.note());
        let mut main = MainSheet::new(&Caption {
            title: circuit.source.file_name().to_owned(),
            code: Vec::new(),
            notes,
        });
        let mut inputs = Vec::new();
        let mut outputs = Vec::new();
        for signal in &circuit.signals {
            let halves = self.context.wires.terminals(signal.node);
            let side = if signal.driver == Driver::Input {
                &mut inputs
            } else {
                &mut outputs
            };
            side.extend(halves.into_iter().rev());
        }
        main.heading("Inputs");
        let clock = Terminal::new(CLOCK, 1);
        if symbols.iter().any(|symbol| symbol.inputs.contains(&clock)) {
            main.clock(&clock);
        }
        for terminal in &inputs {
            main.input_pin(terminal);
        }
        main.heading("Outputs");
        let tallest = outputs
            .iter()
            .map(|terminal| Part::output_pin(terminal).extent.above)
            .max();
        for terminal in &outputs {
            main.output_pin(&terminal.label, terminal, tallest.unwrap_or(GRID));
        }
        main.stages(&[("Logic", symbols)]);
        main.finish()
    }
}

fn circuit_name(circuit: &Circuit, block: BlockId) -> String {
    let block = &circuit.netlist.blocks[block];
    match block.kind {
        BlockKind::Register => format!("register {}", block.name),
        _ => block.name.clone(),
    }
}
