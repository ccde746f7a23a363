import { readdirSync } from "node:fs";

import { testAgreement } from "./agreement.js";

const paths = readdirSync(new URL("../../../hcl", import.meta.url), { recursive: true });
for (const path of paths.filter((path) => path.endsWith(".hcl"))) testAgreement(path);
