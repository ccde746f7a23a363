# A four-way multiplexer of single bits. Try: hclsim eval mux4.hcl --table
boolsig s1 's1'
boolsig s0 's0'
boolsig a 'a'
boolsig b 'b'
boolsig c 'c'
boolsig d 'd'

bool out = [
    !s1 && !s0 : a;
    !s1 : b;
    !s0 : c;
    1 : d;
];
