# Every operator of HCL, on values that wander, under names that Verilog reserves.

register sS { x : 32 = 0x2545f491; y : 32 = 1; n : 4 = 0; }
table reg[5] : 7 = 3;

word s_x = (S_x << 5) + S_x + 12345;
word s_y = S_y ^ (S_y << 3) ^ (S_x >> 7);
word s_n = S_n + 1;

# Now and then an edge of the range.
word input = [S_n == 3 : 0; S_n == 5 : -1; S_n == 9 : 1 << 31; 1 : S_x ^ (S_y << 31);];
word output = [S_n in { 2, 3 } : 0; S_n == 9 : -1; S_n[0] : S_y[0..7]; 1 : -S_y;];

word wire = input + output;
word logic = input[0..8] - 1;
word this = -input >> 3;
word clock = input - output;
word reset = ~input & output | input[3..19];
word running = (input << S_n) ^ (output >> S_y[0..5]) ^ (input << output);
bool begin = input < output;
bool end = input >= 0 && !(S_n < 0) && S_n <= 15;
bool switch = input != output || S_n == 1;
word circuit = [begin : [end : 1; switch : input;]; 0 : 2; S_n > 7 : output;];

bool reg_write = S_x[9];
word reg_addr = S_y[0..3];
word reg_data = reg[S_n] + input;
