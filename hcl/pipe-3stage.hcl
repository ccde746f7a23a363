# A bare design: a pipeline of three stages.
#
# Stage X decodes and executes, and stage W accesses memory and writes back. So no
# load makes anything wait, a mispredicted jump loses one cycle and a ret loses two.

# ---- Fetch -------------------------------------------------------------------

register pP { pc : 64 = 0; }

word pc = P_pc;

word f_stat = [
    imem_error : SADR;
    imem_icode > IPOPQ : SINS;
    imem_icode == IHALT : SHLT;
    1 : SAOK;
];

word f_icode = imem_icode;
word f_ifun = imem_ifun;
word f_rA = imem_rA;
word f_rB = imem_rB;

word f_valC = [
    imem_icode in { IJXX, ICALL } : imem_dest;
    1 : imem_valC;
];

word f_valP = P_pc + [
    imem_icode in { IRRMOVQ, IOPQ, IPUSHQ, IPOPQ } : 2;
    imem_icode in { IJXX, ICALL } : 9;
    imem_icode in { IIRMOVQ, IRMMOVQ, IMRMOVQ } : 10;
    1 : 1;
];

# Guess that every jump is taken. The oldest instruction that knows better wins.
word p_pc = [
    W_icode == IRET : mem_output;
    mispredicted : X_valP;
    imem_icode in { IJXX, ICALL } : imem_dest;
    1 : f_valP;
];

# ---- Decode and execute ------------------------------------------------------

register fX {
    stat : 3 = SBUB;
    icode : 4 = INOP;
    ifun : 4 = 0;
    rA : 4 = RNONE;
    rB : 4 = RNONE;
    valC : 64 = 0;
    valP : 64 = 0;
}

bool uses_stack = X_icode in { ICALL, IRET, IPUSHQ, IPOPQ };

word reg_srcA = [
    X_icode in { IRRMOVQ, IRMMOVQ, IOPQ, IPUSHQ } : X_rA;
    X_icode in { IRET, IPOPQ } : RRSP;
    1 : RNONE;
];

word reg_srcB = [
    uses_stack : RRSP;
    1 : X_rB;
];

# The loaded word wins, as `popq %rsp` needs.
word x_valA = [
    X_icode == ICALL : X_valP;
    reg_srcA == W_dstM : mem_output;
    reg_srcA == W_dstE : W_valE;
    1 : reg_outputA;
];

word x_valB = [
    X_icode in { IRRMOVQ, IIRMOVQ } : 0;
    reg_srcB == W_dstM : mem_output;
    reg_srcB == W_dstE : W_valE;
    1 : reg_outputB;
];

word aluA = [
    X_icode in { IRRMOVQ, IOPQ } : x_valA;
    X_icode in { ICALL, IPUSHQ } : -8;
    X_icode in { IRET, IPOPQ } : 8;
    1 : X_valC;
];

word alufun = [
    X_icode == IOPQ : X_ifun;
    1 : ALUADD;
];

word x_valE = [
    alufun == ALUSUB : x_valB - aluA;
    alufun == ALUAND : x_valB & aluA;
    alufun == ALUXOR : x_valB ^ aluA;
    1 : x_valB + aluA;
];

register cC { ZF : 1 = 1; SF : 1 = 0; OF : 1 = 0; }

bool C_stall = X_icode != IOPQ;
bool c_ZF = x_valE == 0;
bool c_SF = x_valE[63];

# A sum of like signs, or a difference of unlike ones, must keep x_valB's sign.
bool c_OF = x_valE[63] != x_valB[63] && [
    alufun == ALUADD : aluA[63] == x_valB[63];
    alufun == ALUSUB : aluA[63] != x_valB[63];
    1 : 0;
];

bool less = C_SF != C_OF;

# The function codes 1 to 6 are le, l, e, ne, ge and g.
bool x_Cnd = [
    X_ifun == 1 : less || C_ZF;
    X_ifun == 2 : less;
    X_ifun == 3 : C_ZF;
    X_ifun == 4 : !C_ZF;
    X_ifun == 5 : !less;
    X_ifun == 6 : !less && !C_ZF;
    1 : 1;
];

word x_dstE = [
    uses_stack : RRSP;
    X_icode in { IIRMOVQ, IOPQ } || X_icode == IRRMOVQ && x_Cnd : X_rB;
    1 : RNONE;
];

word x_dstM = [
    X_icode in { IMRMOVQ, IPOPQ } : X_rA;
    1 : RNONE;
];

# ---- Memory and write back ---------------------------------------------------

# With no definition of their own, stat and icode come from register X.
register xW {
    stat : 3 = SBUB;
    icode : 4 = INOP;
    dstE : 4 = RNONE;
    dstM : 4 = RNONE;
    valA : 64 = 0;
    valE : 64 = 0;
}

bool mem_readbit = W_icode in { IMRMOVQ, IRET, IPOPQ };
bool mem_writebit = W_icode in { IRMMOVQ, ICALL, IPUSHQ };

word mem_addr = [
    W_icode in { IRET, IPOPQ } : W_valA;
    1 : W_valE;
];

word mem_input = W_valA;

word reg_dstE = W_dstE;
word reg_inputE = W_valE;
word reg_dstM = W_dstM;
word reg_inputM = mem_output;

word Stat = [
    dmem_error : SADR;
    W_stat == SBUB : SAOK;
    1 : W_stat;
];

# ---- Pipeline control --------------------------------------------------------

bool mispredicted = X_icode == IJXX && !x_Cnd;

bool X_bubble = mispredicted || IRET in { X_icode, W_icode };
