//! The part of the specification that instruction-set files give.

use super::fetching::Fetched;
use super::specification::{
    Access, Before, FlagBits, RegisterWrite, Specification, Step, overflows,
};
use crate::cexpr::{Expr, Infix, Kind, Prefix};
use crate::isa::effect::{Assignment, Given, MOST_TEMPORARIES, Target, Term};
use crate::isa::{AluOperand, Instruction};
use crate::netlist::{BinaryOp, Builder, NodeId, Op, mask};

/// Makes `step` do what a described instruction does, whenever that is the one fetched.
pub fn add(
    specification: &mut Specification,
    instruction: &Instruction,
    fetched: Fetched,
    before: &mut Before,
    step: &mut Step,
) {
    let Some(effect) = &instruction.effect else {
        return;
    };
    let is_it = specification
        .builder
        .is(fetched.first_byte, instruction.code.into());
    let zero = specification.builder.constant(0);
    let mut execution = Execution {
        flags: before.flags,
        first_write: step.writes.len(),
        specification,
        instruction,
        fetched,
        is_it,
        before,
        step,
        temporaries: [zero; MOST_TEMPORARIES],
        has_stored: false,
    };
    for assignment in &effect.steps {
        execution.assign(assignment);
    }
    let Execution {
        specification,
        step,
        flags,
        ..
    } = execution;
    step.flags = FlagBits::choose(specification.builder, is_it, flags, step.flags);
}

fn is_product(op: Infix) -> bool {
    matches!(op, Infix::Mul | Infix::Div | Infix::Rem)
}

/// Whether its effect multiplies or divides.
pub fn has_product(instruction: &Instruction) -> bool {
    let assignments = instruction.effect.iter().flat_map(|effect| &effect.steps);
    let mut terms = assignments.flat_map(|assignment| &assignment.value);
    terms.any(|term| matches!(*term, Term::Infix(op, ..) if is_product(op)))
}

struct Execution<'a, 's, 'b> {
    specification: &'a mut Specification<'s>,
    instruction: &'a Instruction,
    fetched: Fetched,
    is_it: NodeId,
    before: &'a mut Before<'b>,
    step: &'a mut Step,
    /// Where its own writes start among the step's.
    first_write: usize,
    flags: FlagBits,
    temporaries: [NodeId; MOST_TEMPORARIES],
    has_stored: bool,
}

impl Execution<'_, '_, '_> {
    fn assign(&mut self, assignment: &Assignment) {
        let terms = self.evaluate(&assignment.value);
        let value = terms[terms.len() - 1];
        let is_it = self.is_it;
        match &assignment.target {
            Target::Register(id) => {
                let register = self.evaluate(id)[id.len() - 1];
                self.step.writes.push(RegisterWrite {
                    happens: is_it,
                    register,
                    value,
                });
            }
            Target::Memory(place) => {
                let address = self.evaluate(place)[place.len() - 1];
                let builder = &mut *self.specification.builder;
                let other = self.step.store;
                self.step.store = Access {
                    happens: builder.or(is_it, other.happens),
                    address: builder.mux(is_it, address, other.address),
                };
                self.step.stored = builder.mux(is_it, value, self.step.stored);
                self.has_stored = true;
            }
            Target::Pc => {
                let builder = &mut *self.specification.builder;
                self.step.next = builder.mux(is_it, value, self.step.next);
                self.step.steers = builder.or(is_it, self.step.steers);
            }
            Target::Flags => {
                let bits = self.specification.bits();
                let builder = &mut *self.specification.builder;
                let overflow = match assignment.value.last() {
                    Some(&Term::Infix(op @ (Infix::Add | Infix::Sub), left, right)) => overflows(
                        builder,
                        [terms[left], terms[right], value],
                        op == Infix::Sub,
                        bits,
                    ),
                    _ => builder.constant(0),
                };
                self.flags = FlagBits::of(builder, value, overflow, bits);
            }
            Target::Temporary(index) => self.temporaries[*index] = value,
        }
    }

    /// The value of each term.
    fn evaluate(&mut self, terms: &[Term]) -> Vec<NodeId> {
        let bits = self.specification.bits();
        let mut values: Vec<NodeId> = Vec::new();
        for &term in terms {
            let builder = &mut *self.specification.builder;
            let value = match term {
                Term::Number(number) => builder.constant(number as u64 & mask(bits)),
                Term::Temporary(index) => self.temporaries[index],
                Term::Given(given) => self.given(given),
                Term::Register(id) => self.register(values[id]),
                Term::Memory(_) => self.before.loaded,
                Term::Prefix(op, operand) => prefix(builder, op, values[operand], bits),
                Term::Infix(op, left, right)
                    if is_product(op)
                        && let Some(product) = self.specification.product =>
                {
                    let read = [left, right].into_iter();
                    let read = read.filter(|&it| matches!(terms[it], Term::Register(_)));
                    self.step
                        .factors
                        .extend(read.map(|it| (self.is_it, values[it])));
                    product
                }
                Term::Infix(op, left, right)
                    if is_product(op) && self.specification.has_own_multiplier =>
                {
                    infix(builder, op, values[left], values[right], bits)
                }
                Term::Infix(op, left, right) => {
                    let function = |builder: &mut Builder, left, right| {
                        [infix(builder, op, left, right, bits)]
                    };
                    self.specification
                        .apply([values[left], values[right]], function)[0]
                }
                Term::Choice {
                    condition,
                    then,
                    otherwise,
                } => choice(builder, values[condition], values[then], values[otherwise]),
            };
            values.push(value);
        }
        self.note_loads(terms, &values);
        values
    }

    /// A load in the arm of a choice that is not taken does not happen.
    fn note_loads(&mut self, terms: &[Term], values: &[NodeId]) {
        let builder = &mut *self.specification.builder;
        let mut pending = vec![(terms.len() - 1, self.is_it)];
        while let Some((at, is_used)) = pending.pop() {
            match terms[at] {
                Term::Number(_) | Term::Given(_) | Term::Temporary(_) => {}
                Term::Register(operand) | Term::Prefix(_, operand) => {
                    pending.push((operand, is_used))
                }
                Term::Infix(_, left, right) => pending.extend([(left, is_used), (right, is_used)]),
                Term::Choice {
                    condition,
                    then,
                    otherwise,
                } => {
                    let holds = builder.nonzero(values[condition]);
                    pending.push((condition, is_used));
                    pending.push((then, builder.and(is_used, holds)));
                    pending.push((otherwise, builder.and_not(is_used, holds)));
                }
                Term::Memory(address) => {
                    self.step.loads.push(Access {
                        happens: is_used,
                        address: values[address],
                    });
                    if self.has_stored {
                        self.step.is_unsupported = builder.or(self.step.is_unsupported, is_used);
                    }
                    pending.push((address, is_used));
                }
            }
        }
    }

    /// As the effect's own earlier steps have left it.
    fn register(&mut self, id: NodeId) -> NodeId {
        let count = self.specification.isa.word.registers().len() as u64;
        let builder = &mut *self.specification.builder;
        let is_absent = builder.at_least(id, count);
        let mut value = (self.before.register)(builder, id);
        for write in &self.step.writes[self.first_write..] {
            let is_same = builder.eq(write.register, id);
            let is_written = builder.and_not(is_same, is_absent);
            value = builder.mux(is_written, write.value, value);
        }
        value
    }

    fn given(&mut self, given: Given) -> NodeId {
        let isa = self.specification.isa;
        let builder = &mut *self.specification.builder;
        match given {
            Given::RegA => builder.slice(self.fetched.register_byte, 4, 4),
            Given::RegB => builder.slice(self.fetched.register_byte, 0, 4),
            Given::Value => self.fetched.constant,
            Given::Pc => self.fetched.address,
            Given::NextPc => self.fetched.following,
            Given::WordBytes => builder.constant(isa.word.bytes() as u64),
            Given::Flag(weight) => {
                let flags = self.flags.pack(builder);
                builder.slice(flags, weight.ilog2(), 1)
            }
            Given::Condition => {
                let number = isa
                    .functions
                    .conditions
                    .iter()
                    .position(|&code| code == self.instruction.ifun());
                self.specification
                    .condition(self.flags, number.unwrap_or(usize::MAX))
            }
        }
    }
}

/// A formula of an added ALU function, on the words A, B and the result.
pub fn formula(
    builder: &mut Builder,
    formula: &Expr,
    [a, b, result]: [NodeId; 3],
    bits: u32,
) -> NodeId {
    let mut values: Vec<NodeId> = Vec::new();
    for node in &formula.nodes {
        let value = match node.kind {
            Kind::Name(ref name) => match AluOperand::named(name) {
                Some(AluOperand::A) => a,
                Some(AluOperand::B) => b,
                Some(AluOperand::Result) => result,
                Some(AluOperand::WordBytes) | None => builder.constant((bits / 8).into()),
            },
            Kind::Number(number, _) => builder.constant(number & mask(bits)),
            Kind::Prefix(op, operand) => prefix(builder, op, values[operand], bits),
            Kind::Infix(op, left, right) => infix(builder, op, values[left], values[right], bits),
            Kind::Choice {
                condition,
                then,
                otherwise,
            } => choice(builder, values[condition], values[then], values[otherwise]),
            Kind::Call(..) | Kind::Index(..) | Kind::Cast(..) => {
                unreachable!("they are refused when the file is read")
            }
        };
        values.push(value);
    }
    values[values.len() - 1]
}

fn choice(builder: &mut Builder, condition: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
    let holds = builder.nonzero(condition);
    builder.mux(holds, then, otherwise)
}

fn prefix(builder: &mut Builder, op: Prefix, operand: NodeId, bits: u32) -> NodeId {
    match op {
        Prefix::Not => builder.is(operand, 0),
        Prefix::Negate => builder.negate(operand, bits),
        Prefix::Invert => builder.node(Op::Not(operand), bits),
    }
}

/// On signed words of `bits` bits.
fn infix(builder: &mut Builder, op: Infix, left: NodeId, right: NodeId, bits: u32) -> NodeId {
    let unsigned = match op {
        Infix::BitOr => BinaryOp::Or,
        Infix::BitXor => BinaryOp::Xor,
        Infix::BitAnd => BinaryOp::And,
        Infix::Shl => BinaryOp::Shl,
        Infix::Add => BinaryOp::Add,
        Infix::Sub => BinaryOp::Sub,
        Infix::Mul => BinaryOp::Mul,
        Infix::Shr => return builder.signed_shr(left, right, bits),
        Infix::Div => return builder.signed_divide(BinaryOp::Div, left, right, bits),
        Infix::Rem => return builder.signed_divide(BinaryOp::Rem, left, right, bits),
        Infix::And | Infix::Or => {
            let truths = [builder.nonzero(left), builder.nonzero(right)];
            return if op == Infix::And {
                builder.all(&truths)
            } else {
                builder.any(&truths)
            };
        }
        Infix::Eq | Infix::Ne | Infix::Lt | Infix::Le | Infix::Gt | Infix::Ge => {
            let plain = match op {
                Infix::Eq | Infix::Ne => builder.eq(left, right),
                Infix::Lt | Infix::Ge => builder.signed_lt(left, right, bits),
                _ => builder.signed_lt(right, left, bits),
            };
            return if matches!(op, Infix::Ne | Infix::Ge | Infix::Le) {
                builder.not(plain)
            } else {
                plain
            };
        }
    };
    builder.binary(unsigned, left, right, bits)
}
