//! Counts a cache's hits and misses. An access that a stalled stage repeats counts once.

use crate::datapath::{CachePorts, CacheShape, CacheSide, Design, Pipeline};
use crate::netlist::{BinaryOp, Builder, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CacheCounts {
    pub side: CacheSide,
    pub shape: CacheShape,
    pub hits: u64,
    pub misses: u64,
}

/// Each count is of the cycles before the current one, and so leaves out the one that ends a run.
pub struct CacheProbe {
    ports: CachePorts,
    pub counters: [NodeId; 2],
}

impl CacheProbe {
    pub fn new(
        builder: &mut Builder,
        design: &Design,
        pipeline: &Pipeline,
        ports: CachePorts,
    ) -> Self {
        let stage = match ports.side {
            CacheSide::Instruction => 0,
            CacheSide::Data => pipeline.memory,
        };
        let stalls = design.node(pipeline.stages[stage].stall);
        let waits = builder.or(stalls, design.node(ports.busy));
        let (last, last_address) =
            builder.register("last address", builder.width(ports.address), 0);
        builder.drive(last, ports.address);
        let (latch, was_counted) = builder.register("counted", 1, 0);
        let is_same = builder.eq(ports.address, last_address);
        let is_repeat = builder.and(was_counted, is_same);
        let is_counted = builder.or(is_repeat, ports.looks_up);
        let stays_counted = builder.and(is_counted, waits);
        builder.drive(latch, stays_counted);

        let finds = builder.and_not(ports.looks_up, ports.misses);
        let hits = builder.and_not(finds, is_repeat);
        let counters = [hits, ports.misses].map(|event| {
            let (register, count) = builder.register("cache count", 64, 0);
            let next = builder.binary(BinaryOp::Add, count, event, 64);
            builder.drive(register, next);
            count
        });
        Self { ports, counters }
    }

    pub fn read(&self, value: impl Fn(NodeId) -> u64) -> CacheCounts {
        let [hits, misses] = self.counters.map(value);
        CacheCounts {
            side: self.ports.side,
            shape: self.ports.shape,
            hits,
            misses,
        }
    }
}
