use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

fn variable(name: &str) -> Option<OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

/// Shows a file with the program that `BROWSER` names, or else the desktop's. Returns whether that worked.
pub fn open(page: &Path) -> bool {
    let desktop = match std::env::consts::OS {
        "macos" => Some("open"),
        "windows" => Some("explorer"),
        _ if variable("WSL_DISTRO_NAME").is_some() => Some("wslview"),
        // With no display it would start a text browser, which cannot show the page.
        _ => variable("DISPLAY").or_else(|| variable("WAYLAND_DISPLAY")).map(|_| "xdg-open"),
    };
    variable("BROWSER").into_iter().chain(desktop.map(OsString::from)).any(|program| starts(&program, page))
}

/// A browser that is still running after half a second has started.
fn starts(program: &OsString, page: &Path) -> bool {
    let mut command = Command::new(program);
    command.arg(page).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    let Ok(mut child) = command.spawn() else { return false };
    for _ in 0..50 {
        if let Ok(Some(status)) = child.try_wait() {
            // Explorer exits with 1 whatever happens.
            return status.success() || program == "explorer";
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    true
}
