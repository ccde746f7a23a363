# SEQ with iaddq.
#
# `iaddq V, rB` is fetched like irmovq and executed like addq.
#
# One instruction passes through every stage in each clock cycle. Registers,
# flags, memory and the PC all change together, at the edge that ends it.

# ---- Fetch -------------------------------------------------------------------

# A fetch from outside memory acts as a nop, so that it changes nothing.
word icode = [
    imem_error : INOP;
    1 : imem_icode;
];

word ifun = [
    imem_error : FNONE;
    1 : imem_ifun;
];

# Only the code decides whether an instruction exists.
bool instr_valid = icode in {
    IHALT, INOP, IRRMOVQ, IIRMOVQ, IRMMOVQ, IMRMOVQ,
    IOPQ, IJXX, ICALL, IRET, IPUSHQ, IPOPQ, IIADDQ };

# These two give the instruction's layout, and so its length.
bool need_regids = icode in {
    IRRMOVQ, IIRMOVQ, IRMMOVQ, IMRMOVQ, IOPQ, IPUSHQ, IPOPQ, IIADDQ };

bool need_valC = icode in { IIRMOVQ, IRMMOVQ, IMRMOVQ, IJXX, ICALL, IIADDQ };

# ---- Decode and write back ---------------------------------------------------

# Port A reads an operand, or the stack pointer as an address to load from.
word srcA = [
    icode in { IRRMOVQ, IRMMOVQ, IOPQ, IPUSHQ } : rA;
    icode in { IRET, IPOPQ } : RRSP;
    1 : RNONE;
];

# Port B reads the value that the ALU will adjust.
word srcB = [
    icode in { IRMMOVQ, IMRMOVQ, IOPQ, IIADDQ } : rB;
    icode in { ICALL, IRET, IPUSHQ, IPOPQ } : RRSP;
    1 : RNONE;
];

# Where the ALU's result goes. A move whose condition fails writes nowhere.
word dstE = [
    icode == IRRMOVQ && Cnd : rB;
    icode in { IIRMOVQ, IOPQ, IIADDQ } : rB;
    icode in { ICALL, IRET, IPUSHQ, IPOPQ } : RRSP;
    1 : RNONE;
];

# Where the word from memory goes.
word dstM = [
    icode in { IMRMOVQ, IPOPQ } : rA;
    1 : RNONE;
];

# ---- Execute -----------------------------------------------------------------

# The ALU computes aluB OP aluA: results, addresses and stack pointers alike.
# A case with no true arm is 0, so a move is an addition of zero.
word aluA = [
    icode in { IRRMOVQ, IOPQ } : valA;
    icode in { IIRMOVQ, IRMMOVQ, IMRMOVQ, IIADDQ } : valC;
    icode in { ICALL, IPUSHQ } : -8;
    icode in { IRET, IPOPQ } : 8;
];

word aluB = [
    icode in { IRMMOVQ, IMRMOVQ, IOPQ, ICALL, IRET, IPUSHQ, IPOPQ, IIADDQ } : valB;
    1 : 0;
];

word alufun = [
    icode == IOPQ : ifun;
    1 : ALUADD;
];

# Address arithmetic must leave the flags alone.
bool set_cc = icode in { IOPQ, IIADDQ };

# ---- Memory ------------------------------------------------------------------

# A push stores at the new stack pointer, but a pop loads from the old one.
word mem_addr = [
    icode in { IRMMOVQ, IMRMOVQ, ICALL, IPUSHQ } : valE;
    icode in { IRET, IPOPQ } : valA;
];

bool mem_read = icode in { IMRMOVQ, IRET, IPOPQ };

bool mem_write = icode in { IRMMOVQ, ICALL, IPUSHQ };

# A call stores the address to come back to.
word mem_data = [
    icode in { IRMMOVQ, IPUSHQ } : valA;
    icode == ICALL : valP;
];

# Anything but SAOK ends the run before this instruction's writes happen.
word Stat = [
    imem_error || dmem_error : SADR;
    !instr_valid : SINS;
    icode == IHALT : SHLT;
    1 : SAOK;
];

# ---- PC update ---------------------------------------------------------------

# valP is the address of the instruction that follows this one in memory.
word new_pc = [
    icode == ICALL : valC;
    icode == IJXX && Cnd : valC;
    icode == IRET : valM;
    1 : valP;
];
