//! The zip file of a Gradescope autograder. It has all that it needs, so it uses no network.

use std::io::{self, Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// If the command cannot run on the image, this shows it when the autograder is built.
const SETUP: &str = r#"#!/usr/bin/env bash
set -e
cd "$(dirname "$0")"
[ -f hclsim ] || cd /autograder/source
chmod +x hclsim
./hclsim --version
"#;

/// Gradescope copies it out of `source`, into the folder above. Exit code 1 is for lost points.
const RUN: &str = r#"#!/usr/bin/env bash
cd "$(dirname "$0")" || exit
[ -d source ] || cd .. || exit
mkdir -p results
source/hclsim grade submission --assignment source/assignment.toml --gradescope results/results.json
[ $? -le 1 ]
"#;

/// Whether it is an ELF file for x86-64.
pub fn runs_on_gradescope(binary: &[u8]) -> bool {
    const MACHINE: std::ops::Range<usize> = 18..20;
    binary.starts_with(b"\x7fELF") && binary.get(MACHINE) == Some(&[0x3e, 0])
}

/// `assignment` names no other file.
pub fn zip(assignment: &str, binary: &[u8]) -> io::Result<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, mode, bytes) in [
        ("setup.sh", 0o755, SETUP.as_bytes()),
        ("run_autograder", 0o755, RUN.as_bytes()),
        ("assignment.toml", 0o644, assignment.as_bytes()),
        ("hclsim", 0o755, binary),
    ] {
        zip.start_file(name, SimpleFileOptions::default().unix_permissions(mode))?;
        zip.write_all(bytes)?;
    }
    Ok(zip.finish()?.into_inner())
}
