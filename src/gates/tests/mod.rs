mod engine;
mod operators;
mod timing;

use super::Adder;

const ADDERS: [Adder; 2] = [Adder::Ripple, Adder::Prefix];
