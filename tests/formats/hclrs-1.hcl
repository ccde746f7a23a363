// A five-stage pipeline in HCLRS, with no overflow flag and no memory faults.
/* It has each kind of statement,
   and each kind of comment. */
const WORD = 8, FIRST_INVALID = POPQ + 0b0001;

# Fetch
register pF { guess : 64 = 0; }
pc = [
    M_icode == JXX && !M_taken : M_valA;
    W_icode == RET : W_valM;
    true : F_guess;
];
wire bytes : 80, length : 64;
bytes = i10bytes;
f_icode = bytes[4..8];
f_ifun = bytes[0..4];
f_rA = bytes[12..16], f_rB = bytes[8..12];
f_valC = [
    f_icode in { JXX, CALL } : bytes[8..72];
    1 : (bytes[64..80] .. bytes[16..64]);
];
length = [
    f_icode in { RRMOVQ, OPQ, PUSHQ, POPQ } : 2;
    f_icode in { JXX, CALL } : 9;
    f_icode in { IRMOVQ, RMMOVQ, MRMOVQ } : 10;
    1 : 1
];
f_valP = pc + length;
f_stat = [
    f_icode == HALT : STAT_HLT;
    f_icode >= FIRST_INVALID : STAT_INS;
    1 : STAT_AOK;
];
p_guess = [
    f_stat != STAT_AOK : pc;
    f_icode in { JXX, CALL } : f_valC;
    1 : f_valP;
];

# Decode
register fD {
    stat : 3 = STAT_BUB; icode : 4 = NOP; ifun : 4 = ALWAYS;
    rA : 4 = REG_NONE; rB : 4 = REG_NONE; valC : 64 = 0; valP : 64 = 0;
}
reg_srcA = [
    D_icode in { RRMOVQ, RMMOVQ, OPQ, PUSHQ } : D_rA;
    D_icode in { RET, POPQ } : REG_RSP;
    1 : REG_NONE;
];
reg_srcB = [
    D_icode in { RMMOVQ, MRMOVQ, OPQ } : D_rB;
    D_icode in { CALL, RET, PUSHQ, POPQ } : REG_RSP;
    1 : REG_NONE;
];
d_dstE = [
    D_icode in { RRMOVQ, IRMOVQ, OPQ } : D_rB;
    D_icode in { CALL, RET, PUSHQ, POPQ } : REG_RSP;
    1 : REG_NONE;
];
d_dstM = [
    D_icode in { MRMOVQ, POPQ } : D_rA;
    1 : REG_NONE;
];
d_valA = [
    D_icode in { JXX, CALL } : D_valP;
    reg_srcA == e_dstE : e_valE;
    reg_srcA == M_dstM : m_valM;
    reg_srcA == M_dstE : M_valE;
    reg_srcA == W_dstM : W_valM;
    reg_srcA == W_dstE : W_valE;
    1 : reg_outputA;
];
d_valB = [
    reg_srcB == REG_NONE : 0;
    reg_srcB == e_dstE : e_valE;
    reg_srcB == M_dstM : m_valM;
    reg_srcB == M_dstE : M_valE;
    reg_srcB == W_dstM : W_valM;
    reg_srcB == W_dstE : W_valE;
    1 : reg_outputB;
];
d_stat = D_stat; d_icode = D_icode; d_ifun = D_ifun; d_valC = D_valC;

# Execute
register dE {
    stat : 3 = STAT_BUB; icode : 4 = NOP; ifun : 4 = ALWAYS;
    dstE : 4 = REG_NONE; dstM : 4 = REG_NONE; valC : 64 = 0; valA : 64 = 0; valB : 64 = 0;
}
wire operand : 64;
operand = [
    E_icode in { RRMOVQ, OPQ } : E_valA;
    E_icode in { CALL, PUSHQ } : -WORD;
    E_icode in { RET, POPQ } : WORD;
    1 : E_valC;
];
e_valE = [
    E_icode == OPQ && E_ifun == SUBQ : E_valB - operand;
    E_icode == OPQ && E_ifun == ANDQ : E_valB & operand;
    E_icode == OPQ && E_ifun == XORQ : E_valB ^ operand;
    1 : E_valB + operand;
];
register cC { ZF : 1 = 1; SF : 1 = 0 }
stall_C = E_icode != OPQ;
c_ZF = e_valE == 0;
c_SF = e_valE >= 0x8000000000000000;
e_taken = [
    E_ifun == LE : C_SF || C_ZF;
    E_ifun == LT : C_SF;
    E_ifun == EQ : C_ZF;
    E_ifun == NE : !C_ZF;
    E_ifun == GE : ~C_SF;
    E_ifun == GT : !C_SF & !C_ZF;
    1 : 1;
];
e_dstE = [
    E_icode == CMOVXX && !e_taken : REG_NONE;
    1 : E_dstE;
];
e_stat = E_stat; e_icode = E_icode; e_dstM = E_dstM; e_valA = E_valA;

# Memory
register eM {
    stat : 3 = STAT_BUB; icode : 4 = NOP; taken : 1 = 0;
    dstE : 4 = REG_NONE; dstM : 4 = REG_NONE; valA : 64 = 0; valE : 64 = 0;
}
mem_readbit = M_icode in { MRMOVQ, RET, POPQ };
mem_writebit = M_icode in { RMMOVQ, CALL, PUSHQ };
mem_addr = [
    M_icode in { RET, POPQ } : M_valA;
    1 : M_valE;
];
mem_input = M_valA;
m_valM = mem_output;
m_stat = M_stat; m_icode = M_icode; m_dstE = M_dstE; m_dstM = M_dstM; m_valE = M_valE;

# Write back
register mW {
    stat : 3 = STAT_BUB; icode : 4 = NOP;
    dstE : 4 = REG_NONE; dstM : 4 = REG_NONE; valE : 64 = 0; valM : 64 = 0;
}
reg_dstE = W_dstE; reg_inputE = W_valE;
reg_dstM = W_dstM; reg_inputM = W_valM;
Stat = W_stat;

# Control
wire load_use : 1, mispredicted : 1, returning : 1;
load_use = stall_D = E_dstM != REG_NONE && E_dstM in { reg_srcA, reg_srcB };
mispredicted = E_icode == JXX && !e_taken;
returning = RET in { D_icode, E_icode, M_icode };
stall_F = load_use || returning;
bubble_D = mispredicted || returning && !load_use;
bubble_E = mispredicted || load_use;
