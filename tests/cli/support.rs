use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

/// A file of the project, by its path from the root.
pub fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

pub fn project_text(path: &str) -> String {
    std::fs::read_to_string(project(path)).unwrap()
}

/// The files in a folder of the project whose names end like this, in order.
pub fn project_files(folder: &str, ending: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(project(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> = entries.filter(|path| path.to_str().unwrap().ends_with(ending)).collect();
    paths.sort();
    assert!(!paths.is_empty(), "{folder} has no {ending} file");
    paths
}

/// A bundled design with the first of each piece of text replaced.
pub fn edited(design: &str, edits: &[(&str, &str)]) -> String {
    edits.iter().fold(project_text(&format!("hcl/{design}.hcl")), |text, (old, new)| {
        assert!(text.contains(old), "{design} has no `{old}`");
        text.replacen(old, new, 1)
    })
}

#[derive(Debug, PartialEq)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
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
        names.iter().for_each(|name| _ = sandbox.write(name, project_text(&format!("examples/{name}"))));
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
        self.run_with(&arguments.split_whitespace().collect::<Vec<_>>(), "")
    }

    pub fn run_with(&self, arguments: &[&str], input: &str) -> Ran {
        self.execute(env!("CARGO_BIN_EXE_hclsim"), arguments, input)
    }

    /// Runs any program here.
    pub fn execute(&self, program: impl AsRef<Path>, arguments: &[&str], input: &str) -> Ran {
        let mut command = Command::new(program.as_ref());
        command.args(arguments).current_dir(self.0.path());
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child =
            piped.spawn().unwrap_or_else(|error| panic!("{}: {error}", program.as_ref().display()));
        _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran {
            code: output.status.code().expect("it was killed"),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }
}
