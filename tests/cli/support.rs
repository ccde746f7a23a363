//! Runs commands in a folder of their own.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub const HCLSIM: &str = env!("CARGO_BIN_EXE_hclsim");

/// A file of the project, by its path from the root.
pub fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

pub fn project_text(path: &str) -> String {
    std::fs::read_to_string(project(path)).unwrap()
}

/// The files in a folder of the project whose names end like this, in order.
pub fn project_files(folder: &str, ending: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(project(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> = entries
        .filter(|path| path.to_str().unwrap().ends_with(ending))
        .collect();
    paths.sort();
    assert!(!paths.is_empty(), "{folder} has no {ending} file");
    paths
}

/// A bundled design with the first of each piece of text replaced.
pub fn edited(design: &str, edits: &[(&str, &str)]) -> String {
    let mut text = project_text(&format!("hcl/{design}.hcl"));
    for (old, new) in edits {
        assert!(text.contains(old), "{design} has no `{old}`");
        text = text.replacen(old, new, 1);
    }
    text
}

#[derive(Debug, PartialEq)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    /// Runs a [`Sandbox::command`] to its end.
    pub fn of(command: &mut Command, input: &str) -> Self {
        let spawned = command.stdin(Stdio::piped()).spawn();
        let mut child = spawned.unwrap_or_else(|error| panic!("{command:?}: {error}"));
        // It may end without reading its input.
        _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        Self {
            code: output.status.code().expect("it was killed"),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// The standard output of a run that must have exited with `code`.
    #[track_caller]
    pub fn exits(self, code: i32) -> String {
        assert_eq!(self.code, code, "{}{}", self.out, self.err);
        self.out
    }

    /// The standard error of a run that must have refused its input.
    #[track_caller]
    pub fn refusal(self) -> String {
        assert_eq!((self.code, self.out.as_str()), (2, ""), "{}", self.err);
        self.err
    }

    #[track_caller]
    pub fn json(self, code: i32) -> serde_json::Value {
        serde_json::from_str(&self.exits(code)).unwrap()
    }
}

/// An empty folder to run commands in.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With copies of these files from `examples`.
    pub fn with_examples(names: &[&str]) -> Self {
        let sandbox = Self::new();
        for name in names {
            sandbox.write(name, project_text(&format!("examples/{name}")));
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs hclsim on arguments that have no spaces in them.
    pub fn run(&self, arguments: &str) -> Ran {
        Ran::of(&mut self.hclsim(arguments), "")
    }

    pub fn run_with(&self, arguments: &[&str], input: &str) -> Ran {
        self.execute(HCLSIM, arguments, input)
    }

    /// Runs a file of tests under `tests/cli` here, with Node.js.
    pub fn run_in_chromium(&self, script: &str) {
        let script = project(&format!("tests/cli/{script}"));
        let ran = self.execute("node", &["--test-reporter=tap", &script, HCLSIM], "");
        assert!(ran.exits(0).contains("# fail 0"));
    }

    /// Runs any program here.
    pub fn execute(&self, program: impl AsRef<Path>, arguments: &[&str], input: &str) -> Ran {
        Ran::of(self.command(program).args(arguments), input)
    }

    /// A command to run here, with its output piped. It has no locale, so it reads files alike for everyone.
    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.0.path());
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        for variable in ["LC_ALL", "LC_CTYPE", "LANG", "LANGUAGE"] {
            command.env_remove(variable);
        }
        command
    }

    /// An hclsim command to run here, on arguments that have no spaces in them.
    pub fn hclsim(&self, arguments: &str) -> Command {
        let mut command = self.command(HCLSIM);
        command.args(arguments.split_whitespace());
        command
    }
}
