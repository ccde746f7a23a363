//! A run, for waveform viewers.
