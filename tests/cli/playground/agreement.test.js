// A design that passes, one that fails, and one of the other word size.

import { testAgreement } from "./agreement.js";

for (const path of ["pipe-std.hcl", "pipe-broken.hcl", "y86-32/seq-std.hcl"]) testAgreement(path);
