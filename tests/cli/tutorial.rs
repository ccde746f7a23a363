//! Follows the tutorial and the teacher's guide as a reader would, in an empty folder.
//!
//! The words after a block's opening fence say what to do with it:
//!
//! - `console`: run each `$ hclsim` line. The lines under it, but for `...` and blank ones, must be
//!   in its output, whole and in order.
//! - `diff FILE`: edit the file. Blank lines part the edits, and each must fit in just one place.
//! - any other language, then `FILE`: write the file.
//! - a language alone, or nothing: it is only for reading.

use crate::support::{Sandbox, project_text};

struct Block<'a> {
    /// The words after the opening fence.
    heading: Vec<&'a str>,
    lines: Vec<&'a str>,
}

fn blocks(markdown: &str) -> Vec<Block<'_>> {
    let mut blocks = Vec::new();
    let mut lines = markdown.lines();
    while let Some(line) = lines.next() {
        if let Some(heading) = line.strip_prefix("```") {
            blocks.push(Block {
                heading: heading.split_whitespace().collect(),
                lines: lines.by_ref().take_while(|&line| line != "```").collect(),
            });
        }
    }
    blocks
}

/// Returns how many commands it ran.
fn follow(markdown: &str) -> usize {
    let sandbox = Sandbox::new();
    let mut commands_run = 0;
    for Block { heading, lines } in blocks(markdown) {
        match heading[..] {
            ["console"] => {
                for command in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
                    run(&sandbox, command[0], &command[1..]);
                    commands_run += 1;
                }
            }
            ["diff"] => panic!("a diff must name its file: {lines:#?}"),
            ["diff", file] => {
                for edit in lines.split(|line| line.is_empty()) {
                    apply(&sandbox, file, edit);
                }
            }
            [_, file] => {
                sandbox.write(file, lines.join("\n") + "\n");
            }
            [] | [_] => {}
            _ => panic!("too many words after a fence: {heading:?}"),
        }
    }
    commands_run
}

fn run(sandbox: &Sandbox, command: &str, shown: &[&str]) {
    let Some(arguments) = command.strip_prefix("$ hclsim ") else {
        panic!("`{command}` is not an hclsim command");
    };
    let ran = sandbox.run(arguments);
    let output = ran.err + &ran.out;

    let mut expected = shown.to_vec();
    expected.retain(|&line| !line.is_empty() && line != "...");
    assert!(
        ran.code == 0 || !expected.is_empty(),
        "`{command}` fails, and the page does not show it:\n{output}"
    );
    let mut remaining = output.lines();
    for line in expected {
        let is_printed = remaining.any(|printed| printed.trim_end() == line);
        assert!(
            is_printed,
            "`{command}` does not go on to print\n{line}\nin\n{output}"
        );
    }
}

fn apply(sandbox: &Sandbox, file: &str, edit: &[&str]) {
    let mut old = String::new();
    let mut new = String::new();
    for line in edit {
        let (mark, text) = line.split_at(1);
        assert!([" ", "-", "+"].contains(&mark), "`{line}` has no mark");
        if mark != "+" {
            old += &format!("{text}\n");
        }
        if mark != "-" {
            new += &format!("{text}\n");
        }
    }
    let contents = sandbox.read(file);
    let places = contents.matches(&old).count();
    assert_eq!(places, 1, "{file} must have this just once:\n{old}");
    sandbox.write(file, contents.replace(&old, &new));
}

#[test]
fn the_tutorial_shows_what_really_happens() {
    follow_page("docs/tutorial.md");
}

#[test]
fn the_teachers_guide_shows_what_really_happens() {
    follow_page("docs/teaching.md");
}

fn follow_page(path: &str) {
    let page = project_text(path);
    let commands_shown = page.matches("$ hclsim ").count();
    assert!(commands_shown > 0);
    assert_eq!(follow(&page), commands_shown);
}

#[test]
#[should_panic(expected = "does not go on to print")]
fn output_shown_out_of_order_is_noticed() {
    follow(
        "```asm p.ys\nhalt\n```\n\
         ```console\n$ hclsim seq-std p.ys\nNo change to memory\nNo change to registers\n```\n",
    );
}
