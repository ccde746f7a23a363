//! What a design does with its data memory. In a pipeline that is before the instruction completes.

use super::latch::Latch;
use super::specification::Access;
use crate::datapath::Design;
use crate::netlist::{Builder, NodeId};

#[derive(Clone, Copy)]
pub struct DataPort {
    pub load: Access,
    pub loaded: NodeId,
    pub store: Access,
    pub stored: NodeId,
}

impl DataPort {
    /// In this cycle.
    pub fn of(builder: &mut Builder, design: &Design) -> Self {
        let ports = design.ports.memory;
        let address = design.node(ports.address);
        let limit = design.netlist.memories[ports.id].address_limit(design.word.bits());
        let is_outside = builder.at_least(address, limit);
        let is_refused = ports
            .busy
            .map_or(is_outside, |busy| builder.or(is_outside, design.node(busy)));
        let mut access = |enable| Access {
            happens: builder.and_not(design.node(enable), is_refused),
            address,
        };
        Self {
            load: access(ports.read),
            store: access(ports.write),
            loaded: builder.read(ports.id, address, design.word.bits()),
            stored: design.node(ports.data),
        }
    }
}

/// The latest load, or the latest store.
#[derive(Clone, Copy)]
struct Latest {
    happened: Latch,
    address: Latch,
    word: Latch,
}

impl Latest {
    fn new(builder: &mut Builder, bits: u32) -> Self {
        Self {
            happened: Latch::new(builder, 1, 0),
            address: Latch::new(builder, bits, 0),
            word: Latch::new(builder, bits, 0),
        }
    }

    fn access(self) -> Access {
        Access {
            happens: self.happened.value,
            address: self.address.value,
        }
    }

    /// `stays` says whether the one before is still remembered.
    fn record(self, builder: &mut Builder, access: Access, word: NodeId, stays: NodeId) {
        self.address
            .load_when(builder, access.happens, access.address);
        self.word.load_when(builder, access.happens, word);
        let has_one = builder.or(access.happens, stays);
        builder.drive(self.happened.id, has_one);
    }
}

/// A pipeline's accesses since the last instruction completed.
#[derive(Clone, Copy)]
pub struct Pending {
    load: Latest,
    store: Latest,
}

impl Pending {
    pub fn new(builder: &mut Builder, bits: u32) -> Self {
        Self {
            load: Latest::new(builder, bits),
            store: Latest::new(builder, bits),
        }
    }

    pub fn accesses(self) -> DataPort {
        DataPort {
            load: self.load.access(),
            loaded: self.load.word.value,
            store: self.store.access(),
            stored: self.store.word.value,
        }
    }

    /// Records this cycle's accesses, and gives the duty that keeps the record true: a store
    /// outlasts the cycle only where it `may_wait`, and is then at most repeated.
    pub fn record(
        self,
        builder: &mut Builder,
        port: DataPort,
        takes_effect: NodeId,
        may_wait: NodeId,
    ) -> NodeId {
        let load_stays = builder.and_not(self.load.happened.value, takes_effect);
        let store_stays = builder.and_not(self.store.happened.value, takes_effect);
        // While a store is pending, memory is not yet the ISA's, so a load tells nothing.
        let telling_load = Access {
            happens: builder.and_not(port.load.happens, store_stays),
            ..port.load
        };
        self.load
            .record(builder, telling_load, port.loaded, load_stays);
        self.store
            .record(builder, port.store, port.stored, store_stays);

        let is_repetition = [
            builder.eq(port.store.address, self.store.address.value),
            builder.eq(port.stored, self.store.word.value),
        ];
        let is_repetition = builder.all(&is_repetition);
        let is_harmless = builder.implies(port.store.happens, is_repetition);
        let may_stay = builder.and(may_wait, is_harmless);
        builder.implies(store_stays, may_stay)
    }
}
