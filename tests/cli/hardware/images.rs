use crate::support::Sandbox;

const PROGRAM: &str = "    irmovq $1, %rax # one\n.pos 0x14\n    halt\n    .byte 0xab\n";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("p.ys", PROGRAM);
    sandbox
}

#[test]
fn each_format_has_the_bytes_at_their_addresses() {
    let sandbox = sandbox();
    let image = |format: &str| {
        sandbox
            .run(&format!("asm p.ys --format {format} --mem-size 32 -o -"))
            .exits(0)
    };
    let first = "30 f0 01 00 00 00 00 00 00 00";
    assert_eq!(
        image("logisim"),
        format!("v3.0 hex words addressed\n000: {first}\n014: 00\n015: ab\n")
    );
    assert_eq!(
        image("logisim-raw"),
        format!("v2.0 raw\n{first} 00 00 00 00 00 00\n00 00 00 00 00 ab\n")
    );
    assert_eq!(
        image("memh"),
        format!(
            "{first} 00 00 00 00 00 00\n00 00 00 00 00 ab{}\n",
            " 00".repeat(10)
        )
    );
}

#[test]
fn a_listing_gives_the_same_image_as_its_source() {
    let sandbox = sandbox();
    sandbox.run("asm p.ys").exits(0);
    for (format, file) in [
        ("logisim", "p.hex"),
        ("logisim-raw", "p.hex"),
        ("memh", "p.memh"),
    ] {
        sandbox.run(&format!("asm p.yo --format {format}")).exits(0);
        assert_eq!(
            sandbox.read(file),
            sandbox
                .run(&format!("asm p.ys --format {format} -o -"))
                .exits(0)
        );
    }
}

#[test]
fn a_program_that_does_not_fit_leaves_no_image() {
    let sandbox = sandbox();
    assert!(
        sandbox
            .run("asm p.ys --format memh --mem-size 16")
            .refusal()
            .contains("--mem-size 32")
    );
    assert!(!sandbox.path("p.memh").exists());
}

#[test]
fn the_yas_stand_in_prints_verilog_and_writes_no_listing() {
    let sandbox = sandbox();
    let plain = sandbox.run("stand-in yas -- -V p.ys").exits(0);
    assert!(plain.starts_with(
        "//0x000: 30f00100000000000000 |     irmovq $1, %rax # one\n    mem[0] = 8'h30;\n"
    ));
    assert!(
        plain.ends_with("//0x015: ab                   |     .byte 0xab\n    mem[21] = 8'hab;\n")
    );
    assert!(
        sandbox
            .run("stand-in yas -- -V8 p.ys")
            .exits(0)
            .ends_with("\n    bank5[2] = 8'hab;\n")
    );
    assert_eq!(sandbox.run("stand-in yas -- -V4 p.ys").exits(1), "");
    assert!(!sandbox.path("p.yo").exists());
}
