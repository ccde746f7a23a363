//! Diagrams, tables, waveforms and the page.
