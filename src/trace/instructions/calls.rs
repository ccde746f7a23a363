//! Matches each `ret` with its `call`, and finds what came between them if they do not match.

use std::collections::BTreeMap;

use super::writes::Step;
use crate::isa::{Machine, STACK_POINTER};

/// A `ret` that pops something other than what its `call` pushed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StrayReturn {
    /// The addresses of the two instructions.
    pub ret: u64,
    pub call: u64,
    pub pushed: u64,
    pub popped: u64,
    pub culprit: Option<Culprit>,
}

/// Each has the address of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Culprit {
    /// It lowered the stack pointer, and nothing raised it again.
    Push(u64),
    /// It raised the stack pointer past the return address.
    Pop(u64),
    /// It stored over the return address.
    Store(u64),
}

/// A call that has not returned.
struct Frame {
    call: u64,
    return_address: u64,
    /// Where the return address is.
    slot: u64,
    /// What has lowered the stack pointer and is not yet undone, each with where it left it.
    pushes: Vec<(u64, u64)>,
    /// What first raised the stack pointer above the slot, while it is still there.
    extra_pop: Option<u64>,
    /// The latest store into the slot.
    overwriter: Option<u64>,
}

#[derive(Default)]
pub struct CallStack {
    frames: Vec<Frame>,
    /// The index of the frame that has each slot, so that a store need not search a deep stack.
    by_slot: BTreeMap<u64, usize>,
}

impl CallStack {
    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    pub fn follow_call(&mut self, step: &Step) {
        let Some((slot, return_address)) = step.store else {
            return;
        };
        self.by_slot.insert(slot, self.frames.len());
        self.frames.push(Frame {
            call: step.pc,
            return_address,
            slot,
            pushes: Vec::new(),
            extra_pop: None,
            overwriter: None,
        });
    }

    pub fn follow_return(&mut self, step: &Step, before: &Machine) -> Option<StrayReturn> {
        let pointer = before.register(STACK_POINTER);
        let popped = before.word_at(pointer);
        let frame = self.frames.last()?;
        // In a recursion, a caller's slot may hold the same address.
        let is_callers = pointer > frame.slot && self.by_slot.contains_key(&pointer);
        if popped == frame.return_address && !is_callers {
            self.end_frame();
            return None;
        }
        let culprit = if pointer < frame.slot {
            frame.pushes.last().map(|&(pc, _)| Culprit::Push(pc))
        } else if pointer > frame.slot {
            frame.extra_pop.map(Culprit::Pop)
        } else {
            frame.overwriter.map(Culprit::Store)
        };
        let stray = StrayReturn {
            ret: step.pc,
            call: frame.call,
            pushed: frame.return_address,
            popped,
            culprit,
        };
        while self.frames.last().is_some_and(|open| open.slot <= pointer) {
            self.end_frame();
        }
        self.follow_other(step, before);
        Some(stray)
    }

    fn end_frame(&mut self) {
        if let Some(frame) = self.frames.pop() {
            self.by_slot.remove(&frame.slot);
        }
    }

    /// For any instruction but a `call` and a `ret` that match.
    pub fn follow_other(&mut self, step: &Step, before: &Machine) {
        if let Some((address, _)) = step.store {
            let reach = before.word.bytes() as u64 - 1;
            let overlapping = address.saturating_sub(reach)..=address + reach;
            for (_, &index) in self.by_slot.range(overlapping) {
                self.frames[index].overwriter = Some(step.pc);
            }
        }
        let written = step.writes.iter().rfind(|&&(id, _)| id == STACK_POINTER);
        let (Some(frame), Some(&(_, pointer))) = (self.frames.last_mut(), written) else {
            return;
        };
        if pointer < before.register(STACK_POINTER).min(frame.slot) {
            frame.pushes.push((step.pc, pointer));
        }
        // One that lowered it by several words is undone only when they have all gone.
        while let [.., (_, above), _] = frame.pushes[..]
            && pointer >= above
        {
            frame.pushes.pop();
        }
        if pointer >= frame.slot {
            frame.pushes.clear();
        }
        frame.extra_pop = if pointer > frame.slot {
            frame.extra_pop.or(Some(step.pc))
        } else {
            None
        };
    }
}
