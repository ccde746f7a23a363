//! Opens a page in a browser, without a shell.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// Windows has colons in its paths.
const LIST_SEPARATOR: char = if cfg!(windows) { ';' } else { ':' };
/// A browser that is still running after this long has started.
const TIME_TO_FAIL: Duration = Duration::from_millis(500);

/// A program and its arguments.
type Words = Vec<OsString>;

/// Shows a file with the first command in `BROWSER` that starts, or else with the desktop's browser.
/// Returns whether that worked.
pub fn open(page: &Path) -> bool {
    let page = page.as_os_str();
    let mut commands = match variable("BROWSER") {
        Some(browser) => listed_commands(&browser, LIST_SEPARATOR, page),
        None => Vec::new(),
    };
    if let Some(opener) = desktop_opener() {
        commands.push(vec![opener.into(), page.into()]);
    }
    commands.iter().any(|command| starts(command))
}

fn variable(name: &str) -> Option<OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

fn desktop_opener() -> Option<&'static str> {
    let has_display = variable("DISPLAY").is_some() || variable("WAYLAND_DISPLAY").is_some();
    match std::env::consts::OS {
        "macos" => Some("open"),
        "windows" => Some("explorer"),
        _ if variable("WSL_DISTRO_NAME").is_some() => Some("wslview"),
        // With no display it would start a text browser, which cannot show the page.
        _ if has_display => Some("xdg-open"),
        _ => None,
    }
}

/// The commands that a value of `BROWSER` may mean, in the order to try them. A program's path may
/// hold spaces or separators with no quotes, so each text is tried whole before it is split.
fn listed_commands(browser: &OsStr, separator: char, page: &OsStr) -> Vec<Words> {
    let mut commands = vec![vec![browser.into(), page.into()]];
    for entry in split_outside_quotes(&browser.to_string_lossy(), |c| c == separator) {
        commands.push(vec![entry.into(), page.into()]);
        commands.push(command_words(entry, page));
    }
    commands.dedup();
    commands
}

/// The page takes the place of each `%s`, or else comes last.
fn command_words(entry: &str, page: &OsStr) -> Words {
    let mut words = Vec::new();
    for word in split_outside_quotes(entry, char::is_whitespace) {
        let unquoted = without_quotes(word);
        let around_page: Vec<&OsStr> = unquoted.split("%s").map(OsStr::new).collect();
        words.push(around_page.join(page));
    }
    if !entry.contains("%s") {
        words.push(page.into());
    }
    words
}

/// Leaves out blank pieces. A backslash is not special, because Windows has them in its paths.
fn split_outside_quotes(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let mut quotes = Quotes::default();
    let pieces = text.split(|c| {
        quotes.read(c);
        quotes.open.is_none() && is_separator(c)
    });
    pieces
        .map(str::trim)
        .filter(|piece| !piece.is_empty())
        .collect()
}

fn without_quotes(word: &str) -> String {
    let mut quotes = Quotes::default();
    let mut text = String::new();
    for c in word.chars() {
        let is_quote = quotes.read(c);
        if !is_quote {
            text.push(c);
        }
    }
    text
}

#[derive(Default)]
struct Quotes {
    open: Option<char>,
}

impl Quotes {
    /// Returns whether `c` opens or closes a quotation.
    fn read(&mut self, c: char) -> bool {
        match self.open {
            None if c == '"' || c == '\'' => self.open = Some(c),
            Some(quote) if c == quote => self.open = None,
            _ => return false,
        }
        true
    }
}

fn starts(words: &[OsString]) -> bool {
    let Some((program, arguments)) = words.split_first() else {
        return false;
    };
    let mut command = Command::new(program);
    command
        .args(arguments)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let Ok(mut child) = command.spawn() else {
        return false;
    };

    let start = Instant::now();
    while start.elapsed() < TIME_TO_FAIL {
        if let Ok(Some(status)) = child.try_wait() {
            // Explorer exits with 1 whatever happens.
            return status.success() || program == "explorer";
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    const PAGE: &str = "my %s page.html";

    fn commands(browser: &str, separator: char) -> Vec<Words> {
        listed_commands(browser.as_ref(), separator, PAGE.as_ref())
    }

    #[test]
    fn a_plain_name_is_tried_once() {
        assert_eq!(commands("firefox", ':'), [["firefox", PAGE]]);
    }

    #[test]
    fn the_page_replaces_its_mark_or_comes_last() {
        let words = |entry| command_words(entry, PAGE.as_ref());
        assert_eq!(
            words("firefox  -P 'my \"own\"'"),
            ["firefox", "-P", "my \"own\"", PAGE]
        );
        assert_eq!(
            words("chrome --app=%s $HOME"),
            ["chrome", "--app=my %s page.html", "$HOME"]
        );
    }

    #[test]
    fn a_list_is_split_outside_quotes() {
        let last = commands("a::b 'file://%s'", ':').pop().unwrap();
        assert_eq!(last, ["b", "file://my %s page.html"]);

        let windows = commands(r#"C:\My Apps\a.exe;"C:\My Apps\b.exe" -x"#, ';');
        assert_eq!(windows[1], [r"C:\My Apps\a.exe", PAGE]);
        assert_eq!(windows.last().unwrap(), &[r"C:\My Apps\b.exe", "-x", PAGE]);
    }
}
