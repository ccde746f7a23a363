//! Compiling is put off, or never done, where it would not be repaid.

use super::{Jit, Policy};
use crate::engine::{Engine, Watch};
use crate::netlist::{Builder, Layout, MemoryId, NodeId, WritePort};

const COUNT_WIDTH: u32 = 32;

/// A builder with a counter of cycles, and that counter.
fn counting() -> (Builder, NodeId) {
    let mut builder = Builder::new();
    let (counter, count) = builder.register("count", COUNT_WIDTH, 0);
    let next = builder.add_constant(count, 1, COUNT_WIDTH);
    builder.drive(counter, next);
    (builder, count)
}

fn engine(mut builder: Builder, watched: NodeId, policy: Policy) -> Jit {
    let stop = builder.constant(0);
    Jit::new(
        &builder.finish().unwrap(),
        &Watch {
            stop,
            nodes: &[watched],
        },
        policy,
    )
}

/// Write port `n` stores the count in cycle `n`, at address `n / memories` of memory `n % memories`.
fn with_write_ports(ports: u64, memories: u64, policy: Policy) -> Jit {
    let (mut builder, count) = counting();
    let layout = Layout::Words {
        width: COUNT_WIDTH,
        initial: 0,
    };
    let ids: Vec<MemoryId> = (0..memories)
        .map(|_| builder.memory("table", layout, ports / memories))
        .collect();
    for port in 0..ports {
        let enable = builder.is(count, port);
        let address = builder.constant(port / memories);
        let memory = ids[(port % memories) as usize];
        builder.write(
            memory,
            WritePort {
                enable,
                address,
                data: count,
                width: COUNT_WIDTH,
            },
        );
    }
    engine(builder, count, policy)
}

fn stored(jit: &Jit) -> Vec<u64> {
    jit.state()
        .memories
        .iter()
        .flat_map(|memory| memory.words())
        .collect()
}

#[test]
fn thousands_of_memories_or_write_ports_are_interpreted() {
    for memories in [3000, 1] {
        let mut jit = with_write_ports(3000, memories, Policy::EAGER);
        assert_eq!(jit.advance(3000), 3000);
        assert!(!jit.has_compiled());
        assert_eq!(stored(&jit), Vec::from_iter(0..3000));
    }
}

#[test]
fn more_memories_than_alias_regions_are_compiled_at_once() {
    let mut jit = with_write_ports(40, 40, Policy::EAGER);
    assert_eq!(jit.advance(100), 100);
    assert!(jit.has_compiled());
    assert_eq!(stored(&jit), Vec::from_iter(0..40));
}

#[test]
fn a_compilation_beyond_the_allowance_waits_until_the_run_has_lasted_as_long() {
    let mut jit = with_write_ports(
        40,
        40,
        Policy {
            compile_allowance: 0,
            ..Policy::EAGER
        },
    );
    assert_eq!(jit.advance(1000), 1000);
    assert!(!jit.has_compiled());
    assert_eq!(jit.advance(39_000), 39_000);
    assert!(jit.has_compiled());
    assert_eq!(jit.state().registers, [40_000]);
}

#[test]
fn tens_of_thousands_of_registers_are_not_compiled_for_a_short_run() {
    let (mut builder, count) = counting();
    let mut delayed = count;
    for _ in 0..30_000 {
        let (register, output) = builder.register("delayed", COUNT_WIDTH, 0);
        builder.drive(register, delayed);
        delayed = output;
    }
    let mut jit = engine(builder, delayed, Policy::EAGER);
    assert_eq!(jit.advance(10), 10);
    assert!(!jit.has_compiled());
    assert_eq!(
        jit.state().registers[..12],
        [10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0, 0]
    );
}
