# A bare design that takes two to five short cycles for each instruction.
#
# The hardware is only the memories, the register file and the status. A counter
# takes each instruction through the steps that it needs, and one adder serves all.

# ---- Steps -------------------------------------------------------------------

register sS { step : 3 = 0; }

bool fetching = S_step == 0;
bool decoding = S_step == 1;
bool executing = S_step == 2;
bool accessing = S_step == 3;
bool writing = S_step == 4;

bool loads = I_icode in { IMRMOVQ, IRET, IPOPQ };
bool stores = I_icode in { IRMMOVQ, ICALL, IPUSHQ };
bool uses_stack = I_icode in { ICALL, IRET, IPUSHQ, IPOPQ };

word s_step = [
    fetching : 1;
    decoding && I_icode in { INOP, IJXX } : 0;
    decoding : 2;
    executing && (loads || stores) : 3;
    executing || accessing && I_icode != IRMMOVQ : 4;
    1 : 0;
];

# ---- Fetch -------------------------------------------------------------------

register pP { pc : 64 = 0; }

word pc = P_pc;

word length = [
    imem_icode in { IRRMOVQ, IOPQ, IPUSHQ, IPOPQ } : 2;
    imem_icode in { IJXX, ICALL } : 9;
    imem_icode in { IIRMOVQ, IRMMOVQ, IMRMOVQ } : 10;
    1 : 1;
];

# Fetch moves the PC past the instruction, so that is where a call returns to.
word p_pc = [
    fetching : P_pc + length;
    decoding && I_icode == IJXX && holds : I_valC;
    writing && I_icode == ICALL : I_valC;
    writing && I_icode == IRET : T_valM;
    1 : P_pc;
];

# The instruction stays here through all its steps.
register fI {
    stat : 3 = SAOK;
    icode : 4 = INOP;
    ifun : 4 = 0;
    rA : 4 = RNONE;
    rB : 4 = RNONE;
    valC : 64 = 0;
}

bool I_stall = !fetching;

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

# ---- Decode ------------------------------------------------------------------

# These carry words from one step to the next. Their inputs stay steady until
# the instruction writes, so they can load in every cycle.
register tT {
    valA : 64 = 0;
    valB : 64 = 0;
    valE : 64 = 0;
    valM : 64 = 0;
}

word reg_srcA = I_rA;

word reg_srcB = [
    uses_stack : RRSP;
    1 : I_rB;
];

word t_valA = reg_outputA;
word t_valB = reg_outputB;

# ---- Execute -----------------------------------------------------------------

word aluA = [
    I_icode in { IRRMOVQ, IOPQ } : T_valA;
    I_icode in { ICALL, IPUSHQ } : -8;
    I_icode in { IRET, IPOPQ } : 8;
    1 : I_valC;
];

word aluB = [
    I_icode in { IRRMOVQ, IIRMOVQ } : 0;
    1 : T_valB;
];

word alufun = [
    I_icode == IOPQ : I_ifun;
    1 : ALUADD;
];

word t_valE = [
    alufun == ALUSUB : aluB - aluA;
    alufun == ALUAND : aluB & aluA;
    alufun == ALUXOR : aluB ^ aluA;
    1 : aluB + aluA;
];

register cC { ZF : 1 = 1; SF : 1 = 0; OF : 1 = 0; }

bool C_stall = !(executing && I_icode == IOPQ);
bool c_ZF = t_valE == 0;
bool c_SF = t_valE[63];

# A sum of like signs, or a difference of unlike ones, must keep aluB's sign.
bool c_OF = t_valE[63] != aluB[63] && [
    alufun == ALUADD : aluA[63] == aluB[63];
    alufun == ALUSUB : aluA[63] != aluB[63];
    1 : 0;
];

bool less = C_SF != C_OF;

# The function codes 1 to 6 are le, l, e, ne, ge and g.
bool holds = [
    I_ifun == 1 : less || C_ZF;
    I_ifun == 2 : less;
    I_ifun == 3 : C_ZF;
    I_ifun == 4 : !C_ZF;
    I_ifun == 5 : !less;
    I_ifun == 6 : !less && !C_ZF;
    1 : 1;
];

# ---- Memory ------------------------------------------------------------------

bool mem_readbit = accessing && loads;
bool mem_writebit = accessing && stores;

word mem_addr = [
    I_icode in { IRET, IPOPQ } : T_valB;
    1 : T_valE;
];

word mem_input = [
    I_icode == ICALL : P_pc;
    1 : T_valA;
];

word t_valM = mem_output;

word Stat = [
    dmem_error : SADR;
    1 : I_stat;
];

# ---- Write back --------------------------------------------------------------

word reg_dstE = [
    !writing : RNONE;
    uses_stack : RRSP;
    I_icode in { IIRMOVQ, IOPQ } || I_icode == IRRMOVQ && holds : I_rB;
    1 : RNONE;
];

word reg_dstM = [
    writing && I_icode in { IMRMOVQ, IPOPQ } : I_rA;
    1 : RNONE;
];

word reg_inputE = T_valE;
word reg_inputM = T_valM;
