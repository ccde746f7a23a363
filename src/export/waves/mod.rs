//! A run, for waveform viewers.

pub mod vcd;
pub mod wavedrom;
