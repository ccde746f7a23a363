//! A circuit and its memory, for hardware tools.
