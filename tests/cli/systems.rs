//! What differs between systems: checkouts, scripts, threads, descriptors, modes and signals.

use crate::support::{Ran, Sandbox, edited, project_text};

#[test]
#[ignore = "needs Git"]
fn a_checkout_for_windows_keeps_line_ends_as_they_are() {
    let sandbox = Sandbox::new();
    let files = [
        ("hcl/a.hcl", "a\n"),
        ("src/a.js", "a\n"),
        (".ci/run", "a\n"),
        ("tests/a.ys", "a\r\nb\n"),
    ];
    for (name, text) in files {
        sandbox.write(name, text);
    }
    sandbox.write(".gitattributes", project_text(".gitattributes"));
    let git = |arguments: &[&str]| sandbox.execute("git", arguments, "").exits(0);
    git(&["init"]);
    git(&["add", "."]);
    git(&[
        "-c",
        "core.autocrlf=true",
        "checkout-index",
        "--all",
        "--prefix=copy/",
    ]);
    for (name, text) in files {
        assert_eq!(sandbox.read(&format!("copy/{name}")), text, "{name}");
    }
}

#[test]
fn a_shim_named_like_a_batch_file_is_one() {
    let sandbox = Sandbox::new();
    sandbox.write("100% R&D!.hcl", project_text("hcl/pipe-std.hcl"));
    // The second psim.cmd replaces the first.
    for name in ["psim.cmd", "psim.cmd", "PSIM.BAT"] {
        sandbox
            .run_with(&["shim", "psim", "100% R&D!.hcl", "-o", name], "")
            .exits(0);
        let script = sandbox.read(name);
        assert!(
            script.starts_with("@echo off\r\n") && script.contains("100%% R&D!.hcl\" "),
            "{script}"
        );
    }
    sandbox.write("mine.cmd", "@echo off\r\necho mine\r\n");
    assert!(
        sandbox
            .run("shim yas -o mine.cmd")
            .refusal()
            .contains("hclsim did not write")
    );
}

#[cfg(windows)]
#[test]
fn a_batch_shim_passes_on_arguments_and_the_exit_code() {
    let sandbox = Sandbox::with_examples(&["sum.ys"]);
    let design = "实验 %PATH% &^!.hcl";
    sandbox.write(design, project_text("hcl/pipe-std.hcl"));
    sandbox
        .run_with(&["shim", "psim", design, "-o", "psim"], "")
        .exits(0);
    let psim = |arguments: &[&str], input: &str| {
        sandbox.execute(sandbox.path("psim.cmd"), arguments, input)
    };
    assert!(
        psim(&["-t"], &sandbox.read("sum.ys"))
            .exits(0)
            .contains("ISA Check Succeeds")
    );
    psim(&["missing.yo"], "").exits(1);
}

#[test]
fn without_threads_the_results_are_the_same() {
    let sandbox = Sandbox::with_examples(&["sum.ys"]);
    sandbox.write(
        "bad.hcl",
        edited("seq-std", &[("icode == IOPQ : ifun;", "")]),
    );
    let without_threads = |arguments: &str| {
        let impossible_stack = (isize::MAX / 2).to_string();
        Ran::of(
            sandbox
                .hclsim(arguments)
                .env("RUST_MIN_STACK", impossible_stack),
            "",
        )
    };
    for arguments in [
        "test bad.hcl --count 10",
        "grade bad.hcl seq-std --count 10",
    ] {
        let mut expected = sandbox.run(arguments);
        expected.err.insert_str(
            0,
            "note: no threads could be started, so this runs on one core\n",
        );
        assert_eq!(without_threads(arguments), expected);
    }
    for arguments in [
        "bad.hcl sum.ys -t --vcd run.vcd",
        "view bad.hcl sum.ys -t",
        "timing seq-std",
    ] {
        assert_eq!(without_threads(arguments), sandbox.run(arguments));
    }
}

#[cfg(unix)]
mod unix {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    use crate::support::{HCLSIM, Ran, Sandbox, project_text};

    const LISTING: &str = "0x000: 00                   | halt\n";

    /// Runs a shell script in which `hclsim` is the program under test.
    fn shell(sandbox: &Sandbox, script: &str) -> Ran {
        let script = format!("program=$0; hclsim() {{ \"$program\" \"$@\"; }}; {script}");
        sandbox.execute("sh", &["-c", &script, HCLSIM], "")
    }

    fn set_mode(sandbox: &Sandbox, name: &str, mode: u32) {
        fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
    }

    fn mode(sandbox: &Sandbox, name: &str) -> u32 {
        fs::metadata(sandbox.path(name))
            .unwrap()
            .permissions()
            .mode()
            & 0o777
    }

    #[test]
    fn an_open_descriptor_is_written_in_place() {
        let sandbox = Sandbox::new();
        sandbox.write("p.ys", "halt\n");
        symlink("/dev/stdout", sandbox.path("link")).unwrap();
        let mut outputs = vec![
            "/dev/stdout >>log",
            "/dev/stderr 2>>log",
            "/dev/fd/5 5>>log",
            "link >>log",
        ];
        if cfg!(target_os = "linux") {
            outputs.push("/proc/self/fd/1 >>log");
            outputs.push("/proc/self/fd/5 5>>log");
        }
        for output in outputs {
            sandbox.write("log", "before\n");
            shell(&sandbox, &format!("hclsim asm p.ys -o {output}")).exits(0);
            assert_eq!(
                sandbox.read("log"),
                format!("before\n{LISTING}"),
                "{output}"
            );
        }
        for output in ["/dev/stdout", "/dev/fd/5 5>&1"] {
            shell(
                &sandbox,
                &format!("{{ echo a; hclsim asm p.ys -o {output}; echo b; }} >log"),
            )
            .exits(0);
            assert_eq!(sandbox.read("log"), format!("a\n{LISTING}b\n"), "{output}");
        }
        shell(&sandbox, "hclsim new seq-std -o /dev/stdout >mine.hcl").exits(0);
        assert_eq!(sandbox.read("mine.hcl"), project_text("hcl/seq-std.hcl"));
    }

    #[test]
    fn a_descriptor_that_is_open_for_reading_is_not_written() {
        let sandbox = Sandbox::new();
        sandbox.write("p.ys", "halt\n").write("notes", "mine");
        shell(&sandbox, "hclsim asm p.ys -o /dev/fd/5 5<notes").refusal();
        assert_eq!(sandbox.read("notes"), "mine");
    }

    #[test]
    fn a_replaced_file_keeps_its_mode_and_the_links_to_it() {
        let sandbox = Sandbox::new();
        sandbox.write("p.ys", "halt\n");
        symlink("p.yo", sandbox.path("link")).unwrap();
        shell(&sandbox, "umask 027; hclsim asm p.ys").exits(0);
        assert_eq!(mode(&sandbox, "p.yo"), 0o640);
        for kept in [0o600, 0o666] {
            sandbox.write("p.yo", "old");
            set_mode(&sandbox, "p.yo", kept);
            sandbox.run("asm p.ys -o link").exits(0);
            assert_eq!(mode(&sandbox, "p.yo"), kept);
            assert_eq!(sandbox.read("p.yo"), LISTING);
        }

        sandbox.write("yas", "");
        set_mode(&sandbox, "yas", 0o640);
        sandbox.run("shim yas -o yas").exits(0);
        assert_eq!(mode(&sandbox, "yas"), 0o750);
    }

    #[test]
    fn browser_may_be_a_list_of_commands_with_arguments() {
        let sandbox = Sandbox::with_examples(&["sum.ys"]);
        sandbox.write(
            "my browser",
            "#!/bin/sh\nprintf '[%s]' \"$@\" >opened.new\nmv opened.new opened\n",
        );
        set_mode(&sandbox, "my browser", 0o755);
        let mut command = sandbox.hclsim("seq-std sum.ys -g");
        command.env("BROWSER", "./absent %s:'./my browser' --page=%s $HOME;x");
        let ran = Ran::of(&mut command, "");
        let page = ran.err.strip_prefix("Opened ").expect(&ran.err).trim_end();
        assert_eq!(sandbox.read("opened"), format!("[--page={page}][$HOME;x]"));
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::ffi::OsStr;
    use std::fs;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::process::ExitStatusExt;
    use std::path::Path;
    use std::time::Duration;

    use nix::sys::signal::{Signal, kill};
    use nix::unistd::Pid;

    use crate::support::{HCLSIM, Sandbox};

    fn has_file_open_in(process: u32, folder: &Path) -> bool {
        let descriptors = fs::read_dir(format!("/proc/{process}/fd"))
            .unwrap()
            .flatten();
        let mut files = descriptors.filter_map(|entry| entry.path().read_link().ok());
        files.any(|file| file.starts_with(folder))
    }

    #[test]
    fn a_signal_during_a_write_leaves_only_the_old_file() {
        let sandbox = Sandbox::new();
        sandbox
            .write("spin.ys", "spin: jmp spin\n")
            .write("out/run.vcd", "old");
        let folder = sandbox.path("out").canonicalize().unwrap();
        for signal in [
            Signal::SIGINT,
            Signal::SIGTERM,
            Signal::SIGHUP,
            Signal::SIGKILL,
        ] {
            // Tests that run in the background would pass on that some signals are ignored.
            let mut command = sandbox.command("env");
            command.args(["--default-signal", HCLSIM]);
            command.args([
                "seq-std",
                "spin.ys",
                "-l",
                "10000000",
                "--vcd",
                "out/run.vcd",
            ]);
            let mut child = command.spawn().unwrap();
            while !has_file_open_in(child.id(), &folder) {
                assert!(
                    child.try_wait().unwrap().is_none(),
                    "it ended without writing"
                );
                std::thread::sleep(Duration::from_millis(5));
            }
            kill(Pid::from_raw(child.id() as i32), signal).unwrap();
            assert_eq!(child.wait().unwrap().signal(), Some(signal as i32));
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 1, "{signal}");
            assert_eq!(sandbox.read("out/run.vcd"), "old");
        }
    }

    /// The time that a process has worked for, in the kernel's ticks of 10 ms.
    fn ticks_used(process: u32) -> u64 {
        let stat = fs::read_to_string(format!("/proc/{process}/stat")).unwrap();
        stat.split(' ').nth(13).unwrap().parse().unwrap()
    }

    #[test]
    fn one_ctrl_c_ends_a_view_of_an_endless_run() {
        let sandbox = Sandbox::new();
        sandbox.write("spin.ys", "spin: jmp spin\n");
        for view in ["view", "diagram", "stages", "trace", "profile"] {
            let mut command = sandbox.command("env");
            command.args(["--default-signal", HCLSIM, view]);
            command.args(["pipe-std", "spin.ys", "-l", "100000000000"]);
            let mut child = command.spawn().unwrap();
            // By then a plain run would have begun to put Ctrl-C off.
            while ticks_used(child.id()) < 30 {
                assert!(child.try_wait().unwrap().is_none(), "{view} ended");
                std::thread::sleep(Duration::from_millis(5));
            }
            kill(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
            let ended = child.wait_with_output().unwrap();
            assert_eq!(ended.status.signal(), Some(Signal::SIGINT as i32), "{view}");
            assert!(ended.stdout.is_empty() && !sandbox.path("run.html").exists());
        }
    }

    #[test]
    fn submissions_with_names_that_are_not_utf8_get_rows_of_their_own() {
        let sandbox = Sandbox::new();
        for name in [b"\xd5\xc5.hcl", b"\xc0\xee.hcl"] {
            fs::write(sandbox.path("").join(OsStr::from_bytes(name)), "oops").unwrap();
        }
        let table = sandbox.run("grade .").exits(1);
        assert!(
            table.contains(r"\xd5\xc5.hcl") && table.contains(r"\xc0\xee.hcl"),
            "{table}"
        );
    }
}
