# A bare design: a pipeline of six stages, in which the data memory has two.
#
# Stage M makes the access, and a loaded word can be used only once it has passed
# stage N. So a load makes its user wait for up to two cycles, and a ret loses four.

# ---- Fetch -------------------------------------------------------------------

register pF { guess : 64 = 0; }

word pc = [
    W_icode == IRET : W_valM;
    M_icode == IJXX && !M_taken : M_valA;
    1 : F_guess;
];

word f_stat = [
    imem_error : SADR;
    imem_icode > IPOPQ : SINS;
    imem_icode == IHALT : SHLT;
    1 : SAOK;
];

word f_icode = [
    imem_error : INOP;
    1 : imem_icode;
];

word f_ifun = imem_ifun;
word f_rA = imem_rA;
word f_rB = imem_rB;

bool has_registers = f_icode in { IRRMOVQ, IIRMOVQ, IRMMOVQ, IMRMOVQ, IOPQ, IPUSHQ, IPOPQ };
bool has_constant = f_icode in { IIRMOVQ, IRMMOVQ, IMRMOVQ, IJXX, ICALL };

word f_valC = [
    has_registers : imem_valC;
    1 : imem_dest;
];

word f_valP = pc + 1 + [ has_registers : 1; 1 : 0; ] + [ has_constant : 8; 1 : 0; ];

# Guess that every jump is taken.
word p_guess = [
    f_icode in { IJXX, ICALL } : f_valC;
    1 : f_valP;
];

# ---- Decode ------------------------------------------------------------------

register fD {
    stat : 3 = SBUB; icode : 4 = INOP; ifun : 4 = 0;
    rA : 4 = RNONE; rB : 4 = RNONE; valC : 64 = 0; valP : 64 = 0;
}

bool uses_stack = D_icode in { ICALL, IRET, IPUSHQ, IPOPQ };

word reg_srcA = [
    D_icode in { IRRMOVQ, IRMMOVQ, IOPQ, IPUSHQ } : D_rA;
    1 : RNONE;
];

word reg_srcB = [
    uses_stack : RRSP;
    D_icode in { IRMMOVQ, IMRMOVQ, IOPQ } : D_rB;
    1 : RNONE;
];

word d_dstE = [
    uses_stack : RRSP;
    D_icode in { IRRMOVQ, IIRMOVQ, IOPQ } : D_rB;
    1 : RNONE;
];

word d_dstM = [
    D_icode in { IMRMOVQ, IPOPQ } : D_rA;
    1 : RNONE;
];

# The youngest writer wins, and its loaded word wins over its result.
word d_valA = [
    D_icode in { IJXX, ICALL } : D_valP;
    reg_srcA == e_dstE : e_valE;
    reg_srcA == M_dstE : M_valE;
    reg_srcA == N_dstM : N_valM;
    reg_srcA == N_dstE : N_valE;
    reg_srcA == W_dstM : W_valM;
    reg_srcA == W_dstE : W_valE;
    1 : reg_outputA;
];

word d_valB = [
    reg_srcB == e_dstE : e_valE;
    reg_srcB == M_dstE : M_valE;
    reg_srcB == N_dstM : N_valM;
    reg_srcB == N_dstE : N_valE;
    reg_srcB == W_dstM : W_valM;
    reg_srcB == W_dstE : W_valE;
    1 : reg_outputB;
];

# ---- Execute -----------------------------------------------------------------

# A field with no definition of its own comes from the register before.
register dE {
    stat : 3 = SBUB; icode : 4 = INOP; ifun : 4 = 0; dstE : 4 = RNONE; dstM : 4 = RNONE;
    valC : 64 = 0; valA : 64 = 0; valB : 64 = 0;
}

bool operates = E_icode == IOPQ;

word e_valE = [
    E_icode == IRRMOVQ : E_valA;
    E_icode == IIRMOVQ : E_valC;
    E_icode in { ICALL, IPUSHQ } : E_valB - 8;
    E_icode in { IRET, IPOPQ } : E_valB + 8;
    !operates : E_valB + E_valC;
    E_ifun == ALUSUB : E_valB - E_valA;
    E_ifun == ALUAND : E_valB & E_valA;
    E_ifun == ALUXOR : E_valB ^ E_valA;
    1 : E_valB + E_valA;
];

# The conditions need only two facts about the last result, so only those are kept.
register cC { equal : 1 = 1; less : 1 = 0; }

bool overflows = (e_valE < 0) != (E_valB < 0) && [
    E_ifun == ALUADD : (E_valA < 0) == (E_valB < 0);
    E_ifun == ALUSUB : (E_valA < 0) != (E_valB < 0);
    1 : 0;
];

bool C_stall = !operates;
bool c_equal = e_valE == 0;
bool c_less = (e_valE < 0) != overflows;

# The function codes 1 to 6 are le, l, e, ne, ge and g.
bool e_taken = [
    E_ifun == 1 : C_less || C_equal;
    E_ifun == 2 : C_less;
    E_ifun == 3 : C_equal;
    E_ifun == 4 : !C_equal;
    E_ifun == 5 : !C_less;
    E_ifun == 6 : !C_less && !C_equal;
    1 : 1;
];

word e_dstE = [
    E_icode == IRRMOVQ && !e_taken : RNONE;
    1 : E_dstE;
];

word e_address = [
    E_icode in { IRET, IPOPQ } : E_valB;
    1 : e_valE;
];

# ---- Memory ------------------------------------------------------------------

register eM {
    stat : 3 = SBUB; icode : 4 = INOP; taken : 1 = 0; dstE : 4 = RNONE; dstM : 4 = RNONE;
    address : 64 = 0; valA : 64 = 0; valE : 64 = 0;
}

# Nothing may be stored behind an instruction that ends the run.
bool ending = N_stat in { SADR, SINS, SHLT };

bool mem_readbit = M_icode in { IMRMOVQ, IRET, IPOPQ };
bool mem_writebit = M_icode in { IRMMOVQ, ICALL, IPUSHQ } && !ending;
word mem_addr = M_address;
word mem_input = M_valA;
word m_valM = mem_output;

word m_stat = [
    dmem_error : SADR;
    1 : M_stat;
];

register mN {
    stat : 3 = SBUB; icode : 4 = INOP; dstE : 4 = RNONE; dstM : 4 = RNONE;
    valE : 64 = 0; valM : 64 = 0;
}

# ---- Write back --------------------------------------------------------------

register nW {
    stat : 3 = SBUB; icode : 4 = INOP; dstE : 4 = RNONE; dstM : 4 = RNONE;
    valE : 64 = 0; valM : 64 = 0;
}

word reg_dstE = W_dstE;
word reg_inputE = W_valE;
word reg_dstM = W_dstM;
word reg_inputM = W_valM;

word Stat = [
    W_stat == SBUB : SAOK;
    1 : W_stat;
];

# ---- Pipeline control --------------------------------------------------------

bool mispredicted = E_icode == IJXX && !e_taken;
bool returning = IRET in { D_icode, E_icode, M_icode, N_icode };

bool load_use = !mispredicted && (
    E_dstM != RNONE && E_dstM in { reg_srcA, reg_srcB } ||
    M_dstM != RNONE && M_dstM in { reg_srcA, reg_srcB });

bool F_stall = load_use || returning;
bool D_stall = load_use;
bool D_bubble = mispredicted || returning && !load_use;
bool E_bubble = mispredicted || load_use;
