//! Makes generated code executable, and calls it. This is the project's only unsafe code.
//!
//! It rests on what `flow` and `lower` promise: the code touches nothing but the position that it
//! is given, and the registers, inputs and memories of its netlist, each within its size.

#![allow(unsafe_code)]

use cranelift_codegen::ir::AbiParam;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::flow::{self, Blueprint, LEFT, PLACE};
use crate::engine::State;
use crate::engine::state::Contents;

type Function = unsafe extern "C" fn(position: *mut [u64; 2], bases: *const *mut u8);

/// Owns the pages that code is in.
struct Pages(Option<JITModule>);

impl Drop for Pages {
    fn drop(&mut self) {
        if let Some(module) = self.0.take() {
            // SAFETY: the only pointer into the pages is in the `Code` that is dropped with them.
            unsafe { module.free_memory() }
        }
    }
}

pub struct Code {
    function: Function,
    _pages: Pages,
    starts: Vec<bool>,
    /// The bytes that the code expects of the registers, the inputs, and each memory.
    sizes: Vec<usize>,
}

impl Code {
    /// `None` if Cranelift lacks this processor, or the system will not run generated code.
    pub fn compile(blueprint: Blueprint) -> Option<Self> {
        let mut flags = settings::builder();
        flags.set("opt_level", "speed").ok()?;
        flags.set("enable_verifier", if cfg!(test) { "true" } else { "false" }).ok()?;
        // A huge design's frame can be larger than the page that guards the stack.
        flags.set("enable_probestack", "true").ok()?;
        flags.set("probestack_strategy", "inline").ok()?;
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        (isa.pointer_type() == I64).then_some(())?;
        let mut pages = Pages(None);
        let module = pages.0.insert(JITModule::new(JITBuilder::with_isa(isa, default_libcall_names())));

        let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
        context.func.signature.params.extend([AbiParam::new(I64); 2]);
        let id = module.declare_anonymous_function(&context.func.signature).ok()?;
        let builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let starts = flow::generate(builder, blueprint, module.target_config());
        let defined = module.define_function(id, &mut context);
        debug_assert!(defined.is_ok(), "{defined:?}");
        defined.ok()?;
        module.finalize_definitions().ok()?;
        // SAFETY: the function was declared with two pointers and the host's calling convention.
        let function =
            unsafe { std::mem::transmute::<*const u8, Function>(module.get_finalized_function(id)) };

        let netlist = blueprint.netlist;
        let words = [8 * netlist.registers.len(), 8 * netlist.inputs.len()];
        let sizes = words.into_iter().chain(netlist.memories.iter().map(Contents::padded_size)).collect();
        Some(Self { function, _pages: pages, starts, sizes })
    }

    pub fn starts_at(&self, place: usize) -> bool {
        self.starts.get(place) == Some(&true)
    }

    /// Gives up to `edges` edges from `place` on. Returns how many it gave and the place reached,
    /// whose key the caller must put into the control registers.
    pub fn run(&self, state: &mut State, private: &mut [Contents], place: usize, edges: u64) -> (u64, usize) {
        let words = [&mut state.registers, &mut state.inputs];
        let words = words.map(|words| (words.as_mut_ptr().cast::<u8>(), 8 * words.len()));
        let memories = state.memories.iter_mut().chain(private);
        let arrays = words.into_iter().chain(memories.map(|at| (at.padded.as_mut_ptr(), at.padded.len())));
        let (bases, sizes): (Vec<*mut u8>, Vec<usize>) = arrays.unzip();
        assert_eq!(sizes, self.sizes, "the state is of another netlist");
        let mut position = [0; 2];
        (position[PLACE], position[LEFT]) = (place as u64, edges);
        // SAFETY: the pages live as long as `self`. Each base is that of an array which is borrowed
        // exclusively for this call, and which has the size that the code was generated for.
        unsafe { (self.function)(&raw mut position, bases.as_ptr()) };
        (edges - position[LEFT], position[PLACE] as usize)
    }
}
