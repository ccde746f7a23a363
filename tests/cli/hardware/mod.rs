//! Gates, timing, and the exports for hardware tools.
