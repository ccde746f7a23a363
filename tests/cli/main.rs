//! Tests of the `hclsim` command as users run it. They are one binary, so that it links once.

mod classic;
mod engines;
mod hardware;
mod support;
mod views;
