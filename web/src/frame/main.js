// The script of the frame that holds the page of `hclsim view`. In a frame, that page keeps its own
// style, layout and keys.

import { Viewer } from "./viewer.js";

Object.assign(window, { viewer: new Viewer() });
