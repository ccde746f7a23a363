use crate::netlist::{Builder, NodeId, RegisterId};

/// A register of the monitor's, whose input comes later.
#[derive(Clone, Copy)]
pub struct Latch {
    pub id: RegisterId,
    pub value: NodeId,
}

impl Latch {
    pub fn new(builder: &mut Builder, width: u32, initial: u64) -> Self {
        let (id, value) = builder.register("monitor", width, initial);
        Self { id, value }
    }

    pub fn load_when(self, builder: &mut Builder, enable: NodeId, input: NodeId) {
        let next = builder.mux(enable, input, self.value);
        builder.drive(self.id, next);
    }
}
