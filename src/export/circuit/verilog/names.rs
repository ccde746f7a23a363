//! Identifiers: legal, distinct, and the user's own wherever they can be.

use rustc_hash::{FxHashMap, FxHashSet};

/// Those of Verilog-2005, of SystemVerilog (as which many tools read a `.v` file) and of Icarus.
const KEYWORDS: &str = "accept_on alias always always_comb always_ff always_latch and assert assign assume \
    automatic before begin bind bins binsof bit bool break buf bufif0 bufif1 byte case casex casez cell \
    chandle checker class clocking cmos config const constraint context continue cover covergroup coverpoint \
    cross deassign default defparam design disable dist do edge else end endcase endchecker endclass \
    endclocking endconfig endfunction endgenerate endgroup endinterface endmodule endpackage endprimitive \
    endprogram endproperty endsequence endspecify endtable endtask enum event eventually expect export \
    extends extern final first_match for force foreach forever fork forkjoin function generate genvar global \
    highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include initial \
    inout input inside instance int integer interconnect interface intersect join join_any join_none large \
    let liblist library local localparam logic longint macromodule matches medium modport module nand \
    negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed \
    parameter pmos posedge primitive priority program property protected pull0 pull1 pulldown pullup \
    pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg \
    reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually \
    s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled signed small soft \
    solve specify specparam static string strong strong0 strong1 struct supply0 supply1 sync_accept_on \
    sync_reject_on table tagged task throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 \
    tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with untyped use uwire \
    var vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire with within wone wor \
    wreal xnor xor";

/// Verilator refuses these even when they are escaped.
const UNESCAPABLE: [&str; 5] = ["mailbox", "process", "semaphore", "super", "this"];

pub struct Identifiers {
    keywords: FxHashSet<&'static str>,
    /// Each name that is taken, with the last number that was put after it.
    taken: FxHashMap<String, usize>,
}

impl Identifiers {
    pub fn new() -> Self {
        let taken = UNESCAPABLE
            .iter()
            .map(|&name| (name.to_owned(), 1))
            .collect();
        Self {
            keywords: KEYWORDS.split(' ').collect(),
            taken,
        }
    }

    /// `wanted` if it is free, else with a number after it.
    pub fn claim(&mut self, wanted: &str) -> String {
        let stem = wanted.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        let mut name = stem.clone();
        while self.taken.contains_key(&name) {
            let number = self
                .taken
                .entry(stem.clone())
                .and_modify(|number| *number += 1)
                .or_default();
            name = format!("{stem}_{number}");
        }
        self.taken.insert(name.clone(), 1);
        let is_plain = !self.keywords.contains(name.as_str())
            && !name.starts_with(|letter: char| letter.is_ascii_digit());
        if is_plain { name } else { format!("\\{name} ") }
    }
}

#[cfg(test)]
mod tests {
    use super::Identifiers;

    #[test]
    fn names_are_escaped_and_kept_apart() {
        let mut names = Identifiers::new();
        let claimed =
            ["a_2", "a", "a", "wire", "wire", "data memory", "this"].map(|name| names.claim(name));
        assert_eq!(
            claimed,
            [
                "a_2",
                "a",
                "a_3",
                "\\wire ",
                "wire_2",
                "data_memory",
                "this_2"
            ]
        );
    }
}
