//! `--engine`, and long runs.
