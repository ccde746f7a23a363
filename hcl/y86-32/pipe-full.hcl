# PIPE for 32-bit Y86, with iaddl and leave.
#
# `iaddl V, rB` is fetched like irmovl and executed like addl. `leave` is a
# `popl %ebp` that takes its address from %ebp instead of %esp.
#
# D_icode is a field of pipeline register D, loaded at the last clock edge;
# d_srcA is a value that the decode stage computes during this cycle.

# ---- Fetch -------------------------------------------------------------------

# Follow the prediction, unless an older instruction now knows better.
int f_pc = [
    M_icode == IJXX && !M_Cnd : M_valA;
    W_icode == IRET : W_valM;
    1 : F_predPC;
];

# A fetch from outside memory acts as a nop, so that it changes nothing.
int f_icode = [
    imem_error : INOP;
    1 : imem_icode;
];

int f_ifun = [
    imem_error : FNONE;
    1 : imem_ifun;
];

# Only the code decides whether an instruction exists.
bool instr_valid = f_icode in {
    IHALT, INOP, IRRMOVL, IIRMOVL, IRMMOVL, IMRMOVL,
    IOPL, IJXX, ICALL, IRET, IPUSHL, IPOPL, IIADDL, ILEAVE };

# These two give the instruction's layout, and so its length.
bool need_regids = f_icode in {
    IRRMOVL, IIRMOVL, IRMMOVL, IMRMOVL, IOPL, IPUSHL, IPOPL, IIADDL };

bool need_valC = f_icode in { IIRMOVL, IRMMOVL, IMRMOVL, IJXX, ICALL, IIADDL };

# A fault is only noted here, because this instruction may yet be cancelled.
int f_stat = [
    imem_error : SADR;
    !instr_valid : SINS;
    f_icode == IHALT : SHLT;
    1 : SAOK;
];

# Guess that every jump is taken.
int f_predPC = [
    f_icode in { IJXX, ICALL } : f_valC;
    1 : f_valP;
];

# ---- Decode ------------------------------------------------------------------

# Port A reads an operand, or the stack pointer as an address to load from.
int d_srcA = [
    D_icode in { IRRMOVL, IRMMOVL, IOPL, IPUSHL } : D_rA;
    D_icode in { IRET, IPOPL } : RESP;
    D_icode == ILEAVE : REBP;
    1 : RNONE;
];

# Port B reads the value that the ALU will adjust.
int d_srcB = [
    D_icode in { IRMMOVL, IMRMOVL, IOPL, IIADDL } : D_rB;
    D_icode in { ICALL, IRET, IPUSHL, IPOPL } : RESP;
    D_icode == ILEAVE : REBP;
    1 : RNONE;
];

# Where the ALU's result goes.
int d_dstE = [
    D_icode in { IRRMOVL, IIRMOVL, IOPL, IIADDL } : D_rB;
    D_icode in { ICALL, IRET, IPUSHL, IPOPL, ILEAVE } : RESP;
    1 : RNONE;
];

# Where the word from memory goes.
int d_dstM = [
    D_icode in { IMRMOVL, IPOPL } : D_rA;
    D_icode == ILEAVE : REBP;
    1 : RNONE;
];

# Forwarding. The youngest writer has the newest value, so it comes first; within
# a stage memory wins, as `popl %esp` needs. Jumps and calls have no use for
# port A, so valP travels in its place.
int d_valA = [
    D_icode in { IJXX, ICALL } : D_valP;
    d_srcA == e_dstE : e_valE;
    d_srcA == M_dstM : m_valM;
    d_srcA == M_dstE : M_valE;
    d_srcA == W_dstM : W_valM;
    d_srcA == W_dstE : W_valE;
    1 : d_rvalA;
];

int d_valB = [
    d_srcB == e_dstE : e_valE;
    d_srcB == M_dstM : m_valM;
    d_srcB == M_dstE : M_valE;
    d_srcB == W_dstM : W_valM;
    d_srcB == W_dstE : W_valE;
    1 : d_rvalB;
];

# ---- Execute -----------------------------------------------------------------

# The ALU computes aluB OP aluA: results, addresses and stack pointers alike.
# A case with no true arm is 0, so a move is an addition of zero.
int aluA = [
    E_icode in { IRRMOVL, IOPL } : E_valA;
    E_icode in { IIRMOVL, IRMMOVL, IMRMOVL, IIADDL } : E_valC;
    E_icode in { ICALL, IPUSHL } : -4;
    E_icode in { IRET, IPOPL, ILEAVE } : 4;
];

int aluB = [
    E_icode in { IRMMOVL, IMRMOVL, IOPL, ICALL, IRET, IPUSHL, IPOPL, IIADDL, ILEAVE } : E_valB;
    1 : 0;
];

int alufun = [
    E_icode == IOPL : E_ifun;
    1 : ALUADD;
];

# Nothing behind an instruction that ends the run may leave a trace.
bool set_cc = E_icode in { IOPL, IIADDL } && !stopping;

int e_valA = E_valA;

# A move whose condition fails writes nowhere, and so forwards nothing.
int e_dstE = [
    E_icode == IRRMOVL && !e_Cnd : RNONE;
    1 : E_dstE;
];

# ---- Memory ------------------------------------------------------------------

# A push stores at the new stack pointer, but a pop loads from the old one.
int mem_addr = [
    M_icode in { IRMMOVL, IMRMOVL, ICALL, IPUSHL } : M_valE;
    M_icode in { IRET, IPOPL, ILEAVE } : M_valA;
];

bool mem_read = M_icode in { IMRMOVL, IRET, IPOPL, ILEAVE };

bool mem_write = M_icode in { IRMMOVL, ICALL, IPUSHL };

int m_stat = [
    dmem_error : SADR;
    1 : M_stat;
];

# ---- Write back --------------------------------------------------------------

int w_dstE = W_dstE;
int w_valE = W_valE;
int w_dstM = W_dstM;
int w_valM = W_valM;

# The oldest instruction decides the status. A bubble is no reason to stop.
int Stat = [
    W_stat == SBUB : SAOK;
    1 : W_stat;
];

# ---- Pipeline control --------------------------------------------------------

# Decode needs a word that memory will not deliver until the next cycle.
bool load_use = E_icode in { IMRMOVL, IPOPL, ILEAVE } && E_dstM in { d_srcA, d_srcB };

# The two instructions behind this jump should not have been fetched.
bool mispredicted = E_icode == IJXX && !e_Cnd;

# There is nothing to fetch until the return address has been loaded.
bool returning = IRET in { D_icode, E_icode, M_icode };

# An instruction that will end the run has reached memory or write back.
bool stopping = m_stat in { SHLT, SADR, SINS } || W_stat in { SHLT, SADR, SINS };

# A stalled register keeps its contents; a bubbled one becomes a nop.
bool F_stall = load_use || returning;
bool F_bubble = 0;

# No register may get both, so a ret that waits for a load is only stalled.
bool D_stall = load_use;
bool D_bubble = mispredicted || returning && !load_use;

bool E_stall = 0;
bool E_bubble = mispredicted || load_use;

bool M_stall = 0;
bool M_bubble = stopping;

bool W_stall = W_stat in { SHLT, SADR, SINS };
bool W_bubble = 0;
