//! Makes generated code executable, and calls it. This is the project's only unsafe code.
//!
//! It rests on what `codegen` and `emit` promise: the code touches nothing but the position that it
//! is given, and the registers, inputs and memories of its netlist, each within its size.

#![allow(unsafe_code)]

use cranelift_codegen::Context;
use cranelift_codegen::ir::AbiParam;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::codegen::{self, EDGES_LEFT_WORD, FunctionSpec, STATE_WORD};
use super::control_graph::StateId;
use super::cost;
use crate::engine::State;
use crate::engine::state::Contents;

type EntryPoint = unsafe extern "C" fn(position: *mut [u64; 2], bases: *const *mut u8);

/// Owns the pages that code is in.
struct CodePages(Option<JITModule>);

impl Drop for CodePages {
    fn drop(&mut self) {
        if let Some(module) = self.0.take() {
            // SAFETY: the only pointer into the pages is in the `MachineCode` that is dropped with them.
            unsafe { module.free_memory() }
        }
    }
}

/// A function in Cranelift's intermediate form. Making it is quick, and compiling it may not be.
pub struct IrFunction {
    target: OwnedTargetIsa,
    context: Context,
    interface: CodeInterface,
}

/// What a function expects of its caller.
struct CodeInterface {
    /// By control state.
    is_entry_point: Vec<bool>,
    /// In bytes: of the registers, the inputs, and each memory.
    array_sizes: Vec<usize>,
}

pub struct MachineCode {
    entry_point: EntryPoint,
    _pages: CodePages,
    interface: CodeInterface,
}

/// How far a call of generated code got.
pub struct CodeExit {
    pub edges_given: u64,
    /// The caller must put this state's key into the control registers.
    pub control_state: StateId,
}

fn host_target() -> Option<OwnedTargetIsa> {
    let mut flags = settings::builder();
    flags.set("opt_level", "speed").ok()?;
    flags
        .set("enable_verifier", if cfg!(test) { "true" } else { "false" })
        .ok()?;
    // A huge design's frame can be larger than the page that guards the stack.
    flags.set("enable_probestack", "true").ok()?;
    flags.set("probestack_strategy", "inline").ok()?;
    let target = cranelift_native::builder()
        .ok()?
        .finish(settings::Flags::new(flags))
        .ok()?;
    if target.pointer_type() == I64 {
        Some(target)
    } else {
        None
    }
}

impl IrFunction {
    /// `None` if Cranelift lacks this processor.
    pub fn generate(spec: FunctionSpec) -> Option<Self> {
        let target = host_target()?;
        let mut context = Context::new();
        context.func.signature.call_conv = target.default_call_conv();
        context.func.signature.params = vec![AbiParam::new(I64); 2];
        let mut scratch = FunctionBuilderContext::new();
        let builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let is_entry_point = codegen::generate(builder, spec, target.frontend_config());

        let mut array_sizes = vec![
            8 * spec.netlist.registers.len(),
            8 * spec.netlist.inputs.len(),
        ];
        array_sizes.extend(spec.netlist.memories.iter().map(Contents::padded_size));
        Some(Self {
            target,
            context,
            interface: CodeInterface {
                is_entry_point,
                array_sizes,
            },
        })
    }

    /// About how long compiling would take, in steps of the interpreter.
    pub fn compile_cost(&self) -> u64 {
        cost::estimate(&self.context.func)
    }

    /// `None` if the system will not run generated code.
    pub fn compile(mut self) -> Option<MachineCode> {
        let mut pages = CodePages(None);
        let builder = JITBuilder::with_isa(self.target, default_libcall_names());
        let module = pages.0.insert(JITModule::new(builder));
        let id = module
            .declare_anonymous_function(&self.context.func.signature)
            .ok()?;
        let defined = module.define_function(id, &mut self.context);
        debug_assert!(defined.is_ok(), "{defined:?}");
        defined.ok()?;
        module.finalize_definitions().ok()?;
        let address = module.get_finalized_function(id);
        // SAFETY: the function was declared with two pointers and the host's calling convention.
        let entry_point = unsafe { std::mem::transmute::<*const u8, EntryPoint>(address) };
        Some(MachineCode {
            entry_point,
            _pages: pages,
            interface: self.interface,
        })
    }
}

impl MachineCode {
    pub fn can_start_in(&self, control_state: StateId) -> bool {
        self.interface.is_entry_point.get(control_state) == Some(&true)
    }

    /// Gives up to `edges` clock edges.
    pub fn run(
        &self,
        state: &mut State,
        private_memories: &mut [Contents],
        control_state: StateId,
        edges: u64,
    ) -> CodeExit {
        let mut bases: Vec<*mut u8> = Vec::with_capacity(self.interface.array_sizes.len());
        let mut sizes = Vec::with_capacity(bases.capacity());
        for words in [&mut state.registers, &mut state.inputs] {
            bases.push(words.as_mut_ptr().cast());
            sizes.push(8 * words.len());
        }
        for memory in state.memories.iter_mut().chain(private_memories) {
            bases.push(memory.padded.as_mut_ptr());
            sizes.push(memory.padded.len());
        }
        assert_eq!(
            sizes, self.interface.array_sizes,
            "the state is of another netlist"
        );

        let mut position = [0; 2];
        position[STATE_WORD] = control_state as u64;
        position[EDGES_LEFT_WORD] = edges;
        // SAFETY: the pages live as long as `self`. Each base is that of an array which is borrowed
        // exclusively for this call, and which has the size that the code was generated for.
        unsafe { (self.entry_point)(&raw mut position, bases.as_ptr()) };
        CodeExit {
            edges_given: edges - position[EDGES_LEFT_WORD],
            control_state: position[STATE_WORD] as StateId,
        }
    }
}
