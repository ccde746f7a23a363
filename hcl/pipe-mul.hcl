# PIPE with mulq, which stays in execute for up to ten short cycles.
#
# `mulq rA, rB` multiplies rB by rA, a byte of rA in each cycle. It is done when
# only zeros are left, so a small rA is quick.
#
# D_icode is a field of pipeline register D, loaded at the last clock edge;
# d_srcA is a value that the decode stage computes during this cycle.

# ---- Fetch -------------------------------------------------------------------

# Follow the prediction, unless an older instruction now knows better.
word f_pc = [
    M_icode == IJXX && !M_Cnd : M_valA;
    W_icode == IRET : W_valM;
    1 : F_predPC;
];

# A fetch from outside memory acts as a nop, so that it changes nothing.
word f_icode = [
    imem_error : INOP;
    1 : imem_icode;
];

word f_ifun = [
    imem_error : FNONE;
    1 : imem_ifun;
];

# Only the code decides whether an instruction exists.
bool instr_valid = f_icode in {
    IHALT, INOP, IRRMOVQ, IIRMOVQ, IRMMOVQ, IMRMOVQ,
    IOPQ, IJXX, ICALL, IRET, IPUSHQ, IPOPQ, IMULQ };

# These two give the instruction's layout, and so its length.
bool need_regids = f_icode in { IRRMOVQ, IIRMOVQ, IRMMOVQ, IMRMOVQ, IOPQ, IPUSHQ, IPOPQ, IMULQ };

bool need_valC = f_icode in { IIRMOVQ, IRMMOVQ, IMRMOVQ, IJXX, ICALL };

# A fault is only noted here, because this instruction may yet be cancelled.
word f_stat = [
    imem_error : SADR;
    !instr_valid : SINS;
    f_icode == IHALT : SHLT;
    1 : SAOK;
];

# Guess that every jump is taken.
word f_predPC = [
    f_icode in { IJXX, ICALL } : f_valC;
    1 : f_valP;
];

# ---- Decode ------------------------------------------------------------------

# Port A reads an operand, or the stack pointer as an address to load from.
word d_srcA = [
    D_icode in { IRRMOVQ, IRMMOVQ, IOPQ, IPUSHQ, IMULQ } : D_rA;
    D_icode in { IRET, IPOPQ } : RRSP;
    1 : RNONE;
];

# Port B reads the value that the ALU will adjust.
word d_srcB = [
    D_icode in { IRMMOVQ, IMRMOVQ, IOPQ, IMULQ } : D_rB;
    D_icode in { ICALL, IRET, IPUSHQ, IPOPQ } : RRSP;
    1 : RNONE;
];

# Where the ALU's result goes.
word d_dstE = [
    D_icode in { IRRMOVQ, IIRMOVQ, IOPQ, IMULQ } : D_rB;
    D_icode in { ICALL, IRET, IPUSHQ, IPOPQ } : RRSP;
    1 : RNONE;
];

# Where the word from memory goes.
word d_dstM = [
    D_icode in { IMRMOVQ, IPOPQ } : D_rA;
    1 : RNONE;
];

# Forwarding. The youngest writer has the newest value, so it comes first; within
# a stage memory wins, as `popq %rsp` needs. Jumps and calls have no use for
# port A, so valP travels in its place.
word d_valA = [
    D_icode in { IJXX, ICALL } : D_valP;
    d_srcA == e_dstE : e_valE;
    d_srcA == M_dstM : m_valM;
    d_srcA == M_dstE : M_valE;
    d_srcA == W_dstM : W_valM;
    d_srcA == W_dstE : W_valE;
    1 : d_rvalA;
];

word d_valB = [
    d_srcB == e_dstE : e_valE;
    d_srcB == M_dstM : m_valM;
    d_srcB == M_dstE : M_valE;
    d_srcB == W_dstM : W_valM;
    d_srcB == W_dstE : W_valE;
    1 : d_rvalB;
];

# ---- Execute -----------------------------------------------------------------

# The multiplier. Its first cycle loads the operands, and its last hands the product
# to the ALU.
register eX {
    running : 1 = 0;
    digits : 64 = 0;
    factor : 64 = 0;
    product : 64 = 0;
}

bool multiplying = E_icode == IMULQ && !(X_running && X_digits == 0);
bool e_running = multiplying;

word e_digits = [
    X_running : X_digits[8..64];
    1 : E_valA;
];

word e_factor = [
    X_running : X_factor << 8;
    1 : E_valB;
];

word e_product = [
    X_running : X_product + X_factor * X_digits[0..8];
    1 : 0;
];

# The ALU computes aluB OP aluA: results, addresses and stack pointers alike.
# A case with no true arm is 0, so a move is an addition of zero.
word aluA = [
    E_icode == IMULQ : X_product;
    E_icode in { IRRMOVQ, IOPQ } : E_valA;
    E_icode in { IIRMOVQ, IRMMOVQ, IMRMOVQ } : E_valC;
    E_icode in { ICALL, IPUSHQ } : -8;
    E_icode in { IRET, IPOPQ } : 8;
];

word aluB = [
    E_icode in { IRMMOVQ, IMRMOVQ, IOPQ, ICALL, IRET, IPUSHQ, IPOPQ } : E_valB;
    1 : 0;
];

word alufun = [
    E_icode == IOPQ : E_ifun;
    1 : ALUADD;
];

# Nothing behind an instruction that ends the run may leave a trace.
bool set_cc = E_icode in { IOPQ } && !stopping;

word e_valA = E_valA;

# A move whose condition fails writes nowhere, and so forwards nothing.
word e_dstE = [
    E_icode == IRRMOVQ && !e_Cnd : RNONE;
    1 : E_dstE;
];

# ---- Memory ------------------------------------------------------------------

# A push stores at the new stack pointer, but a pop loads from the old one.
word mem_addr = [
    M_icode in { IRMMOVQ, IMRMOVQ, ICALL, IPUSHQ } : M_valE;
    M_icode in { IRET, IPOPQ } : M_valA;
];

bool mem_read = M_icode in { IMRMOVQ, IRET, IPOPQ };

bool mem_write = M_icode in { IRMMOVQ, ICALL, IPUSHQ };

word m_stat = [
    dmem_error : SADR;
    1 : M_stat;
];

# ---- Write back --------------------------------------------------------------

word w_dstE = W_dstE;
word w_valE = W_valE;
word w_dstM = W_dstM;
word w_valM = W_valM;

# The oldest instruction decides the status. A bubble is no reason to stop.
word Stat = [
    W_stat == SBUB : SAOK;
    1 : W_stat;
];

# ---- Pipeline control --------------------------------------------------------

# Decode needs a word that memory will not deliver until the next cycle.
bool load_use = E_icode in { IMRMOVQ, IPOPQ } && E_dstM in { d_srcA, d_srcB };

# The two instructions behind this jump should not have been fetched.
bool mispredicted = E_icode == IJXX && !e_Cnd;

# There is nothing to fetch until the return address has been loaded.
bool returning = IRET in { D_icode, E_icode, M_icode };

# An instruction that will end the run has reached memory or write back.
bool stopping = m_stat in { SHLT, SADR, SINS } || W_stat in { SHLT, SADR, SINS };

# A stalled register keeps its contents; a bubbled one becomes a nop.
bool F_stall = multiplying || load_use || returning;
bool F_bubble = 0;

# No register may get both, so a ret that waits for a load is only stalled.
bool D_stall = multiplying || load_use;
bool D_bubble = mispredicted || returning && !D_stall;

bool E_stall = multiplying;
bool E_bubble = mispredicted || load_use;

bool M_stall = 0;
bool M_bubble = multiplying || stopping;

bool W_stall = W_stat in { SHLT, SADR, SINS };
bool W_bubble = 0;
