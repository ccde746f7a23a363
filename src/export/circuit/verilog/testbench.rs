//! A test bench that runs the program in memory and prints what changed.

use super::files::IMAGE_FILE;
use super::top::TopModule;
use crate::datapath::Design;
use crate::isa::Status;

fn status_cases() -> String {
    let mut text = String::new();
    for (code, name) in Status::NAMES.iter().enumerate() {
        text += &format!("            8'd{code}: $display(\"Status = {name}\");\n");
    }
    text
}

fn changed_registers(top: &TopModule, design: &Design) -> String {
    let register_file = &top.memories[design.ports.register_file.id.index()];
    let mut text = String::new();
    for (id, name) in design.word.registers().iter().enumerate() {
        let value = format!("cpu.{register_file}.cells[{id}]");
        text += &format!(
            "        if ({value} !== 0) $display(\"%{name}:\\t0x%h\\t0x%h\", ZERO, {value});\n"
        );
    }
    text
}

pub fn write(top: &TopModule, design: &Design, limit: u64) -> String {
    let top_bit = design.word.bits() - 1;
    let bytes = design.word.bytes();
    let last_byte = bytes - 1;
    let size = design.memory_size;
    let last_address = size - 1;
    let status_port = top.signal(design.ports.status);
    let flags = top.signal(design.ports.flags.value);
    let memory = &top.memories[design.ports.memory.id.index()];
    let statuses = status_cases();
    let registers = changed_registers(top, design);
    let aok = Status::AOK.0;
    let status_top = design.netlist.width(design.node(design.ports.status)) - 1;
    format!(
        r#"//
//     iverilog -o sim *.v && vvp -n sim [+limit=CYCLES] [+vcd=FILE]

// Tools that cannot run a test bench skip it.
`ifdef SYNTHESIS
`define SKIP_TESTBENCH
`elsif VERILATOR
`ifndef VERILATOR_TIMING
`define SKIP_TESTBENCH
`endif
`endif

`ifndef SKIP_TESTBENCH
module testbench;
    localparam [{top_bit}:0] ZERO = 0;

    reg clock = 0, reset = 1;
    wire stop;
    wire [{status_top}:0] status;
    reg [7:0] last_status;
    processor cpu (.clock(clock), .reset(reset), .stop(stop), .{status_port}(status));

    reg [63:0] limit, cycles = 0;
    reg [8 * 1024 - 1:0] vcd;
    reg ended = 0;
    reg [7:0] image [0:{last_address}];
    reg [{top_bit}:0] was, now;
    integer address, i;

    initial begin
        if (!$value$plusargs("limit=%d", limit)) limit = {limit};
        if ($value$plusargs("vcd=%s", vcd)) begin
            $dumpfile(vcd);
            $dumpvars(0, cpu);
        end
        $readmemh("{IMAGE_FILE}", image);
        #5 clock = 1;
        #5 clock = 0;
        reset = 0;
        while (!ended && cycles < limit) begin
            #5 ended = stop;
            last_status = status;
            clock = 1;
            #5 clock = 0;
            cycles = cycles + 1;
        end

        case (ended ? last_status : 8'd{aok})
{statuses}            default: $display("Status = Invalid Status");
        endcase
        $display("Condition Codes: Z=%b S=%b O=%b", cpu.{flags}[2], cpu.{flags}[1], cpu.{flags}[0]);
        $display("Changed Register State:");
{registers}        $display("Changed Memory State:");
        for (address = 0; address < {size}; address = address + {bytes}) begin
            was = 0;
            now = 0;
            for (i = 0; i <= {last_byte} && address + i < {size}; i = i + 1) begin
                was[8 * i +: 8] = image[address + i];
                now[8 * i +: 8] = cpu.{memory}.cells[address + i];
            end
            if (was !== now && address < 'h10000) $display("0x%h:\t0x%h\t0x%h", address[15:0], was, now);
            else if (was !== now) $display("0x%0h:\t0x%h\t0x%h", address, was, now);
        end
        $display("Cycles: %0d", cycles);
        $finish;
    end
endmodule
`endif
"#
    )
}
