//! The fetched bytes as hclrs disassembles them. It knows only the book's numbering.

use crate::isa::WordSize;

const CONDITIONS: [&str; 6] = ["le", "l", "e", "ne", "ge", "g"];
const OPERATIONS: [&str; 4] = ["addq", "subq", "andq", "xorq"];

pub fn register_name(id: u128) -> &'static str {
    WordSize::Bits64.register_name(id as u64).unwrap_or("NONE")
}

/// `60 20 : addq %rdx, %rax`
pub fn describe(bytes: u128) -> String {
    let nibble = |from: u32| (bytes >> from) & 0xf;
    let function = nibble(0) as usize;
    let ra = register_name(nibble(12));
    let rb = register_name(nibble(8));
    let constant = (bytes >> 16) as u64;
    let target = (bytes >> 8) as u64;
    let conditional = |always: &str, stem: &str| match function.checked_sub(1) {
        None => always.to_owned(),
        Some(number) => format!("{stem}{}", CONDITIONS.get(number).unwrap_or(&"(unknown)")),
    };
    let (length, text) = match nibble(4) {
        0 => (1, "halt".to_owned()),
        1 => (1, "nop".to_owned()),
        2 => (2, format!("{} {ra}, {rb}", conditional("rrmovq", "cmov"))),
        3 => (10, format!("irmovq ${constant:#x}, {rb}")),
        4 => (10, format!("rmmovq {ra}, {constant:#x}({rb})")),
        5 => (10, format!("mrmovq {constant:#x}({rb}), {ra}")),
        6 => (
            2,
            format!(
                "{} {ra}, {rb}",
                OPERATIONS.get(function).unwrap_or(&"<unknown OPq>")
            ),
        ),
        7 => (9, format!("{} {target:#x}", conditional("jmp", "j"))),
        8 => (9, format!("call {target:#x}")),
        9 => (1, "ret".to_owned()),
        10 => (2, format!("pushq {ra}")),
        11 => (2, format!("popq {ra}")),
        _ => (1, "<invalid>".to_owned()),
    };
    let digits: String = bytes.to_le_bytes()[..length]
        .iter()
        .map(|byte| format!("{byte:02x} "))
        .collect();
    format!("{digits}: {text}")
}
