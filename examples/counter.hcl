# A three-bit counter. Try: hclsim eval counter.hcl enable=1 --cycles 10
boolsig enable 'enable'

register cC { count : 3 = 0; }

word c_count = C_count + 1;
bool C_stall = !enable;
bool wraps = enable && C_count == 7;
