use crate::datapath::{Circuit, Compiled, Design};

/// A processor or a stand-alone circuit, as hardware to measure, draw or export.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub circuit: &'a Circuit,
    pub design: Option<&'a Design>,
}

impl<'a> From<&'a Design> for Subject<'a> {
    fn from(design: &'a Design) -> Self {
        Self { circuit: design, design: Some(design) }
    }
}

impl<'a> From<&'a Compiled> for Subject<'a> {
    fn from(compiled: &'a Compiled) -> Self {
        match compiled {
            Compiled::Processor(design) => Self::from(&**design),
            Compiled::StandAlone(circuit) => Self { circuit, design: None },
        }
    }
}
