//! The text of a shim.

use std::ffi::{OsStr, OsString};

const SHELL_OPENING: &str = "#!/bin/sh\n# Written by `hclsim shim`.\n";
const BATCH_OPENING: &str = "@echo off\r\nrem Written by `hclsim shim`.\r\n";

/// Shows or sets the code page. It is given no input, because it would use up the tool's.
const CHCP: &str = r"%SystemRoot%\System32\chcp.com";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Shell,
    Batch,
}

/// Whether a file that starts like this was written by [`text`].
pub fn is_shim(start: &[u8]) -> bool {
    start.starts_with(SHELL_OPENING.as_bytes()) || start.starts_with(BATCH_OPENING.as_bytes())
}

/// A script that runs `command`, followed by `--` and its own arguments, and exits as that does.
/// The error is a word that the language has no way to quote.
pub fn text(language: Language, command: &[OsString]) -> Result<Vec<u8>, &OsStr> {
    match language {
        Language::Shell => Ok(shell_script(command)),
        Language::Batch => Ok(batch_file(command)?.into_bytes()),
    }
}

fn shell_script(command: &[OsString]) -> Vec<u8> {
    let mut script = format!("{SHELL_OPENING}exec").into_bytes();
    for word in command {
        script.extend_from_slice(b" '");
        for &byte in word.as_encoded_bytes() {
            if byte == b'\'' {
                script.extend_from_slice(br"'\''");
            } else {
                script.push(byte);
            }
        }
        script.push(b'\'');
    }
    script.extend_from_slice(b" -- \"$@\"\n");
    script
}

fn batch_file(command: &[OsString]) -> Result<String, &OsStr> {
    let mut words = Vec::new();
    for word in command {
        match word.to_str() {
            Some(text) if !text.contains(|c: char| c.is_ascii_control()) => {
                words.push(batch_word(text))
            }
            _ => return Err(word),
        }
    }
    let command = words.join(" ");

    let mut lines = vec![
        // With delayed expansion, `!` would be special even in quotes.
        "setlocal EnableExtensions DisableDelayedExpansion".to_owned(),
        // An inherited variable of this name would hide the exit code.
        "set ERRORLEVEL=".to_owned(),
    ];
    if command.is_ascii() {
        lines.push(format!("{command} -- %*"));
    } else {
        // cmd reads each line in the console's code page, so that is UTF-8 for just one line.
        lines.push(format!(
            r#"for /f "tokens=2 delims=:." %%p in ('{CHCP} ^<nul') do set hclsim_page=%%p"#
        ));
        lines.push(format!("{CHCP} 65001 <nul >nul"));
        lines.push(format!("set hclsim_command={command}"));
        lines.push(format!("{CHCP} %hclsim_page% <nul >nul"));
        lines.push("%hclsim_command% -- %*".to_owned());
    }
    lines.push("exit /b %ERRORLEVEL%".to_owned());
    Ok(format!("{BATCH_OPENING}{}\r\n", lines.join("\r\n")))
}

/// Quotes a word for two readers. To cmd, only `%` and `"` are special in quotes. To the program,
/// backslashes are special just before a quote.
fn batch_word(word: &str) -> String {
    let mut quoted = String::from('"');
    for c in word.chars() {
        match c {
            '%' => quoted += "%%",
            '"' => {
                double_final_backslashes(&mut quoted);
                quoted += "\"\"";
            }
            _ => quoted.push(c),
        }
    }
    double_final_backslashes(&mut quoted);
    quoted + "\""
}

fn double_final_backslashes(text: &mut String) {
    let count = text.len() - text.trim_end_matches('\\').len();
    text.push_str(&"\\".repeat(count));
}

#[cfg(test)]
mod tests {
    use super::*;

    fn script(language: Language, words: &[&str]) -> String {
        let command: Vec<OsString> = words.iter().map(OsString::from).collect();
        let script = text(language, &command).unwrap();
        assert!(is_shim(&script));
        String::from_utf8(script).unwrap()
    }

    #[test]
    fn a_shell_script_quotes_every_word() {
        let expected = "#!/bin/sh\n# Written by `hclsim shim`.\nexec '/my bin/hclsim' 'it'\\''s $x' -- \"$@\"\n";
        assert_eq!(
            script(Language::Shell, &["/my bin/hclsim", "it's $x"]),
            expected
        );
    }

    #[test]
    fn a_batch_file_quotes_every_word() {
        let words = [
            r"C:\R&D (new)\hclsim.exe",
            r"C:\%PATH%\a^b!c!.hcl",
            r"D:\",
            r#"a\"&b"#,
        ];
        let expected = [
            "@echo off",
            "rem Written by `hclsim shim`.",
            "setlocal EnableExtensions DisableDelayedExpansion",
            "set ERRORLEVEL=",
            r#""C:\R&D (new)\hclsim.exe" "C:\%%PATH%%\a^b!c!.hcl" "D:\\" "a\\""&b" -- %*"#,
            "exit /b %ERRORLEVEL%",
            "",
        ];
        assert_eq!(script(Language::Batch, &words), expected.join("\r\n"));
    }

    #[test]
    fn a_batch_file_reads_other_alphabets_as_utf8_and_restores_the_code_page() {
        let expected = [
            r#"for /f "tokens=2 delims=:." %%p in ('%SystemRoot%\System32\chcp.com ^<nul') do set hclsim_page=%%p"#,
            r"%SystemRoot%\System32\chcp.com 65001 <nul >nul",
            r#"set hclsim_command="C:\实验 100%%\hclsim.exe" "yas""#,
            r"%SystemRoot%\System32\chcp.com %hclsim_page% <nul >nul",
            "%hclsim_command% -- %*",
            "exit /b %ERRORLEVEL%",
        ];
        let script = script(Language::Batch, &[r"C:\实验 100%\hclsim.exe", "yas"]);
        let after_opening: Vec<&str> = script.lines().skip(4).collect();
        assert_eq!(after_opening, expected);
    }

    #[test]
    fn a_batch_file_cannot_hold_a_line_break() {
        assert_eq!(
            text(Language::Batch, &["a\nb".into()]),
            Err(OsStr::new("a\nb"))
        );
    }
}
