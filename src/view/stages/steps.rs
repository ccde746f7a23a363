//! The steps of each stage in the book's notation, read off the wires by the book's names.

use crate::datapath::{Datapath, Design, Stage};
use crate::isa::{Behaviour, Flags, Radix};
use crate::trace::{Frame, chosen_input, forwarded};

pub struct Wires<'a> {
    pub design: &'a Design,
    pub frame: &'a Frame,
    /// The run ends in this cycle, so nothing is written.
    pub is_last: bool,
}

impl Wires<'_> {
    /// Takes SEQ's name for a signal. PIPE's has `prefix` before it.
    fn value(&self, prefix: &str, name: &str) -> u64 {
        let prefix = if self.design.datapath == Datapath::Pipe {
            prefix
        } else {
            ""
        };
        self.frame.signal(
            self.design,
            self.design.hardware(&format!("{prefix}{name}")),
        )
    }

    fn is_one_of(&self, icode: u64, behaviours: &[Behaviour]) -> bool {
        behaviours
            .iter()
            .any(|&behaviour| self.design.isa.icode(behaviour) == icode)
    }

    /// In hex, since the next step may use it as an address.
    fn word(&self, prefix: &str, name: &str) -> String {
        Radix::Hex.show(self.design.word, self.value(prefix, name))
    }

    fn is_set(&self, name: &str) -> bool {
        self.value("", name) != 0
    }

    fn register(&self, prefix: &str, name: &str) -> Option<&'static str> {
        self.design.word.register_name(self.value(prefix, name))
    }

    fn clocked(&self, step: String) -> String {
        if self.is_last {
            step + "  (not written: the run ends)"
        } else {
            step
        }
    }

    pub fn steps(&self, stage: Stage) -> Vec<String> {
        match stage {
            Stage::Fetch => self.fetch(),
            Stage::Decode => ["A", "B"]
                .into_iter()
                .filter_map(|port| self.operand(port))
                .collect(),
            Stage::Execute => self.execute(),
            Stage::Memory => self.access_memory(),
            Stage::WriteBack => ["E", "M"]
                .into_iter()
                .filter_map(|port| self.write_back(port))
                .collect(),
            Stage::PcUpdate if self.design.datapath == Datapath::SeqPlus => {
                vec![self.choice("PC", "pc")]
            }
            Stage::PcUpdate => vec![self.clocked(self.choice("PC", "new_pc"))],
            Stage::Control | Stage::Own { .. } => Vec::new(),
        }
    }

    /// `PC ← valP = 0x16`
    fn choice(&self, target: &str, name: &str) -> String {
        let source = chosen_input(self.design, self.frame, self.design.hardware(name));
        let source = source.map(|source| format!("{} = ", self.design.signals[source].name));
        format!(
            "{target} ← {}{:#x}",
            source.unwrap_or_default(),
            self.value("", name)
        )
    }

    fn fetch(&self) -> Vec<String> {
        let word = self.design.word;
        let pc = self.value("f_", "pc");
        let code = self.value("f_", "icode");
        let function = self.value("f_", "ifun");
        let read_code = self.value("", "imem_icode");
        let read_function = self.value("", "imem_ifun");

        let mut steps = vec![format!(
            "icode:ifun ← M1[{pc:#x}] = {read_code:x}:{read_function:x}"
        )];
        if code != read_code || function != read_function {
            steps.push(format!(
                "icode:ifun ← {code:x}:{function:x}  (changed by the design)"
            ));
        }
        if self.is_set("imem_error") {
            steps.push("imem_error ← 1".to_owned());
        }
        if !self.is_set("instr_valid") {
            steps.push("instr_valid ← 0".to_owned());
        }
        let mut address = pc.wrapping_add(1) & word.mask();
        if self.is_set("need_regids") {
            let registers = format!("{:x}:{:x}", self.value("f_", "rA"), self.value("f_", "rB"));
            steps.push(format!("rA:rB ← M1[{address:#x}] = {registers}"));
            address = address.wrapping_add(1) & word.mask();
        }
        if self.is_set("need_valC") {
            let constant = if self.is_one_of(code, &[Behaviour::Jump, Behaviour::Call]) {
                format!("{:#x}", self.value("f_", "valC"))
            } else {
                self.word("f_", "valC")
            };
            steps.push(format!(
                "valC ← M{}[{address:#x}] = {constant}",
                word.bytes()
            ));
        }
        let next = self.value("f_", "valP");
        let length = next.wrapping_sub(pc) & word.mask();
        steps.push(format!("valP ← {pc:#x} + {length} = {next:#x}"));
        if self.design.datapath == Datapath::Pipe {
            steps.push(self.choice("predPC", "f_predPC"));
        }
        steps
    }

    fn operand(&self, port: &str) -> Option<String> {
        let design = self.design;
        let name = format!("val{port}");
        let register = self.register("d_", &format!("src{port}"));
        let value = self.word("d_", &name);
        if design.datapath == Datapath::Pipe {
            let operand = design.hardware(&format!("d_{name}"));
            if chosen_input(design, self.frame, operand) == Some(design.hardware("D_valP")) {
                return Some(format!("{name} ← valP = {:#x}", self.value("d_", &name)));
            }
            if let Some(source) = forwarded(design, self.frame, operand) {
                // An address with no base register uses its operand all the same.
                let is_base = port == "B"
                    && self.is_one_of(
                        self.value("D_", "icode"),
                        &[Behaviour::Store, Behaviour::Load],
                    );
                let register = if is_base {
                    register.unwrap_or("RNONE")
                } else {
                    register?
                };
                return Some(format!(
                    "{name} ← {} = {value}  (forwarded for {register})",
                    design.signals[source].name
                ));
            }
        }
        Some(format!("{name} ← R[{}] = {value}", register?))
    }

    fn execute(&self) -> Vec<String> {
        let design = self.design;
        let mut steps = Vec::new();
        if design.datapath == Datapath::Pipe
            && let Some(source) = forwarded(design, self.frame, design.hardware("e_valA"))
        {
            let source = &design.signals[source].name;
            steps.push(format!(
                "valA ← {source} = {}  (forwarded)",
                self.word("e_", "valA")
            ));
        }
        // Every instruction puts something through the ALU; the book shows it for those that ask.
        let is_given = |name| {
            self.is_set(name) || chosen_input(design, self.frame, design.hardware(name)).is_some()
        };
        if is_given("aluA") || is_given("aluB") {
            steps.push(self.arithmetic());
        }
        if self.is_set("set_cc") {
            let flags = Flags(self.value("", "new_cc") as u8);
            let zero = u8::from(flags.zero());
            let sign = u8::from(flags.sign());
            let overflow = u8::from(flags.overflow());
            steps.push(self.clocked(format!("ZF ← {zero}, SF ← {sign}, OF ← {overflow}")));
        }
        let code = self.value("E_", "icode");
        let function =
            in_book_numbering(&design.isa.functions.conditions, self.value("E_", "ifun"));
        if self.is_one_of(code, &[Behaviour::Jump])
            || (self.is_one_of(code, &[Behaviour::Move]) && function != Some(0))
        {
            let flags = Flags(self.value("", "cc") as u8);
            let condition = condition_name(function);
            steps.push(format!(
                "Cnd ← Cond({flags}, {condition}) = {}",
                self.value("e_", "Cnd")
            ));
        }
        steps
    }

    fn arithmetic(&self) -> String {
        let operator =
            match in_book_numbering(&self.design.isa.functions.alu, self.value("", "alufun")) {
                Some(0) => "+",
                Some(1) => "-",
                Some(2) => "&",
                Some(3) => "^",
                _ => self.added_function().unwrap_or("?"),
            };
        let left = self.word("", "aluB");
        let mut right = self.word("", "aluA");
        if right.starts_with('-') {
            right = format!("({right})");
        }
        format!(
            "valE ← {left} {operator} {right} = {}",
            self.word("e_", "valE")
        )
    }

    fn added_function(&self) -> Option<&str> {
        let added = &self.design.isa.functions.added;
        let function = added
            .iter()
            .find(|function| u64::from(function.code) == self.value("", "alufun"))?;
        Some(&function.constant)
    }

    fn access_memory(&self) -> Vec<String> {
        let place = format!(
            "M{}[{:#x}]",
            self.design.word.bytes(),
            self.value("", "mem_addr")
        );
        let mut steps = Vec::new();
        if self.is_set("mem_read") {
            steps.push(format!("valM ← {place} = {}", self.word("m_", "valM")));
        }
        if self.is_set("mem_write") {
            steps.push(self.clocked(format!("{place} ← {}", self.word("", "mem_data"))));
        }
        if self.is_set("dmem_error") {
            steps.push("dmem_error ← 1".to_owned());
        }
        steps
    }

    fn write_back(&self, port: &str) -> Option<String> {
        let register = self.register("w_", &format!("dst{port}"))?;
        let value = self.word("w_", &format!("val{port}"));
        Some(self.clocked(format!("R[{register}] ← val{port} = {value}")))
    }
}

/// `codes` are the course's, in the book's order.
fn in_book_numbering(codes: &[u8], function: u64) -> Option<usize> {
    codes.iter().position(|&code| u64::from(code) == function)
}

fn condition_name(function: Option<usize>) -> &'static str {
    match function {
        Some(0) => "always",
        Some(1) => "le",
        Some(2) => "l",
        Some(3) => "e",
        Some(4) => "ne",
        Some(5) => "ge",
        Some(6) => "g",
        _ => "never",
    }
}
