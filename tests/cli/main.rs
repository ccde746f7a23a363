//! Tests of the `hclsim` command as users run it. They are one binary, so that it links once.

mod advice;
mod beyond;
mod classic;
mod courses;
mod editors;
mod engines;
mod extensions;
mod files;
mod finding;
mod formats;
mod grading;
mod hardware;
mod layers;
mod messages;
mod playground;
mod programs;
mod proving;
mod reading;
mod running;
mod support;
mod systems;
mod tuning;
mod tutorial;
mod verdicts;
mod views;
