# SEQ with each of the additions to HCL. It keeps its stores in a table, and counts its cycles.
quote '#include "isa.h"'
wordsig IIADDQ 'I_IADDQ'
boolsig is_zero 'GET_ZF(cc) && vale == 0'

register aA { age : 8 = 1; }
word a_age = A_age + 1;
bool A_stall = is_zero;

table stores[4] : 64 = 0;
bool stores_write = mem_write;
word stores_addr = mem_addr[3..5];
word stores_data = [ A_age >= 2 : mem_data; 1 : stores[0] - 1; ];


word icode = [
    imem_error : INOP;
    1 : imem_icode;
];

word ifun = [
    imem_error : FNONE;
    1 : imem_ifun;
];

bool instr_valid = icode in {
    IHALT, INOP, IRRMOVQ, IIRMOVQ, IRMMOVQ, IMRMOVQ,
    IOPQ, IJXX, ICALL, IRET, IPUSHQ, IPOPQ, IIADDQ };

bool need_regids = icode in {
    IRRMOVQ, IIRMOVQ, IRMMOVQ, IMRMOVQ, IOPQ, IPUSHQ, IPOPQ, IIADDQ };

bool need_valC = icode in { IIRMOVQ, IRMMOVQ, IMRMOVQ, IJXX, ICALL, IIADDQ };

word srcA = [
    icode in { IRRMOVQ, IRMMOVQ, IOPQ, IPUSHQ } : rA;
    icode in { IRET, IPOPQ } : RRSP;
    1 : RNONE;
];

word srcB = [
    icode in { IRMMOVQ, IMRMOVQ, IOPQ, IIADDQ } : rB;
    icode in { ICALL, IRET, IPUSHQ, IPOPQ } : RRSP;
    1 : RNONE;
];

word dstE = [
    icode == IRRMOVQ && Cnd : rB;
    icode in { IIRMOVQ, IOPQ, IIADDQ } : rB;
    icode in { ICALL, IRET, IPUSHQ, IPOPQ } : RRSP;
    1 : RNONE;
];

word dstM = [
    icode in { IMRMOVQ, IPOPQ } : rA;
    1 : RNONE;
];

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

bool set_cc = icode in { IOPQ, IIADDQ };

word mem_addr = [
    icode in { IRMMOVQ, IMRMOVQ, ICALL, IPUSHQ } : valE;
    icode in { IRET, IPOPQ } : valA;
];

bool mem_read = icode in { IMRMOVQ, IRET, IPOPQ };

bool mem_write = icode in { IRMMOVQ, ICALL, IPUSHQ };

word mem_data = [
    icode in { IRMMOVQ, IPUSHQ } : valA;
    icode == ICALL : valP;
];

word Stat = [
    imem_error || dmem_error : SADR;
    !instr_valid : SINS;
    icode == IHALT : SHLT;
    1 : SAOK;
];

word new_pc = [
    icode == ICALL : valC;
    icode == IJXX && Cnd : valC;
    icode == IRET : valM;
    1 : valP;
];
