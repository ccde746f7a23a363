# SEQ+ for 32-bit Y86.
#
# The PC is not stored. It is worked out at the start of a cycle from what the
# previous instruction left, which is the first step towards a pipeline.

# ---- PC selection ------------------------------------------------------------

# The names that start with p hold what the previous instruction left behind.
int pc = [
    pIcode == ICALL : pValC;
    pIcode == IJXX && pCnd : pValC;
    pIcode == IRET : pValM;
    1 : pValP;
];

# ---- Fetch -------------------------------------------------------------------

# A fetch from outside memory acts as a nop, so that it changes nothing.
int icode = [
    imem_error : INOP;
    1 : imem_icode;
];

int ifun = [
    imem_error : FNONE;
    1 : imem_ifun;
];

# Only the code decides whether an instruction exists.
bool instr_valid = icode in {
    IHALT, INOP, IRRMOVL, IIRMOVL, IRMMOVL, IMRMOVL,
    IOPL, IJXX, ICALL, IRET, IPUSHL, IPOPL };

# These two give the instruction's layout, and so its length.
bool need_regids = icode in { IRRMOVL, IIRMOVL, IRMMOVL, IMRMOVL, IOPL, IPUSHL, IPOPL };

bool need_valC = icode in { IIRMOVL, IRMMOVL, IMRMOVL, IJXX, ICALL };

# ---- Decode and write back ---------------------------------------------------

# Port A reads an operand, or the stack pointer as an address to load from.
int srcA = [
    icode in { IRRMOVL, IRMMOVL, IOPL, IPUSHL } : rA;
    icode in { IRET, IPOPL } : RESP;
    1 : RNONE;
];

# Port B reads the value that the ALU will adjust.
int srcB = [
    icode in { IRMMOVL, IMRMOVL, IOPL } : rB;
    icode in { ICALL, IRET, IPUSHL, IPOPL } : RESP;
    1 : RNONE;
];

# Where the ALU's result goes. A move whose condition fails writes nowhere.
int dstE = [
    icode == IRRMOVL && Cnd : rB;
    icode in { IIRMOVL, IOPL } : rB;
    icode in { ICALL, IRET, IPUSHL, IPOPL } : RESP;
    1 : RNONE;
];

# Where the word from memory goes.
int dstM = [
    icode in { IMRMOVL, IPOPL } : rA;
    1 : RNONE;
];

# ---- Execute -----------------------------------------------------------------

# The ALU computes aluB OP aluA: results, addresses and stack pointers alike.
# A case with no true arm is 0, so a move is an addition of zero.
int aluA = [
    icode in { IRRMOVL, IOPL } : valA;
    icode in { IIRMOVL, IRMMOVL, IMRMOVL } : valC;
    icode in { ICALL, IPUSHL } : -4;
    icode in { IRET, IPOPL } : 4;
];

int aluB = [
    icode in { IRMMOVL, IMRMOVL, IOPL, ICALL, IRET, IPUSHL, IPOPL } : valB;
    1 : 0;
];

int alufun = [
    icode == IOPL : ifun;
    1 : ALUADD;
];

# Address arithmetic must leave the flags alone.
bool set_cc = icode in { IOPL };

# ---- Memory ------------------------------------------------------------------

# A push stores at the new stack pointer, but a pop loads from the old one.
int mem_addr = [
    icode in { IRMMOVL, IMRMOVL, ICALL, IPUSHL } : valE;
    icode in { IRET, IPOPL } : valA;
];

bool mem_read = icode in { IMRMOVL, IRET, IPOPL };

bool mem_write = icode in { IRMMOVL, ICALL, IPUSHL };

# A call stores the address to come back to.
int mem_data = [
    icode in { IRMMOVL, IPUSHL } : valA;
    icode == ICALL : valP;
];

# Anything but SAOK ends the run before this instruction's writes happen.
int Stat = [
    imem_error || dmem_error : SADR;
    !instr_valid : SINS;
    icode == IHALT : SHLT;
    1 : SAOK;
];
