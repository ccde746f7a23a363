//! What is wrong with a function that the lab accepts, in words.

use super::{Report, failure};
use crate::cpe::{Call, Caution, Driver, Lapse, Novelty};
use crate::source::counted;

/// A sentence or a few.
pub fn text(report: Report, caution: &Caution) -> Vec<String> {
    match caution {
        Caution::Fails(novelty, found) => {
            let opening = match novelty {
                Novelty::Words => "it is wrong for words that the lab never tries.",
                Novelty::Lengths => "it is wrong for a length that the lab never tries.",
                Novelty::Addresses => "it is wrong when the blocks are not laid out as in the lab.",
            };
            [vec![opening.to_owned()], failure::text(report, found)].concat()
        }
        Caution::Lapse(lapse, call) => {
            let length = call.data.len();
            let what = lapse_text(report, *lapse, call);
            vec![format!("with length {length}, {what}.")]
        }
        Caution::LeavesIsa(length) => vec![format!(
            "with length {length}, this design does not run it as the ISA says."
        )],
    }
}

fn lapse_text(report: Report, lapse: Lapse, call: &Call) -> String {
    let driver = Driver::new(report.design, report.function, call.clone());
    let quote = |pc| driver.code().quote(pc);
    match lapse {
        Lapse::StrayStore { pc, address } => {
            let place = match driver.place_at(address) {
                Some(place) => place.to_string(),
                None => format!("address {address:#x}"),
            };
            let line = quote(pc);
            format!("{line} writes {place}, which is outside the copy and the stack")
        }
        Lapse::JumpsBack { pc } => {
            let line = quote(pc);
            format!("it does not return: {line} goes straight to an address in the driver")
        }
        Lapse::MovesStack { pc, distance } => {
            let line = quote(pc);
            let bytes = counted(distance.unsigned_abs(), "byte");
            let way = if distance < 0 { "lower" } else { "higher" };
            format!("{line} returns with the stack pointer {bytes} {way} than the caller had it")
        }
        Lapse::PrivateInstruction { pc, byte } => {
            let line = quote(pc);
            format!("it runs {line}, and the ISA has no instruction with the code {byte:#04x}")
        }
    }
}
