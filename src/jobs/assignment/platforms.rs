//! How Canvas, Moodle and Gradescope name each student's files in what they export.

use indexmap::IndexMap;

use crate::jobs::shown;

pub const GRADESCOPE_LIST: &str = "submission_metadata.yml";

/// Whose a file or a folder is.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Owner {
    pub name: String,
    pub id: Option<String>,
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn owner(name: &str, id: &str) -> Owner {
    Owner {
        name: name.to_owned(),
        id: Some(id.to_owned()),
    }
}

/// For an entry at the top of an export: its owner, and the name that the student gave it, which
/// is empty for a folder. `listed` is what [`gradescope_owners`] gives.
pub fn owner_of<'a>(entry: &'a str, listed: &IndexMap<String, Owner>) -> Option<(Owner, &'a str)> {
    // The platform's part of a name comes first, so the earliest mark in it decides.
    let marked = [canvas(entry), moodle(entry)].into_iter().flatten();
    let marked = marked.max_by_key(|(_, rest)| rest.len());
    marked.or_else(|| Some((listed.get(entry)?.clone(), "")))
}

/// `doejane_LATE_12345_67890_sum.ys`, where the second number is the file's.
fn canvas(entry: &str) -> Option<(Owner, &str)> {
    let fields = Vec::from_iter(entry.split('_'));
    let is_id = |&at: &usize| is_number(fields[at]) && is_number(fields[at + 1]);
    let at = (1..fields.len().saturating_sub(2)).find(is_id)?;
    let name = fields[..at].join("_");
    let name = name.trim_end_matches("_LATE").trim_end_matches("_late");
    Some((owner(name, fields[at]), entry.splitn(at + 3, '_').last()?))
}

/// `Jane Doe_12345_assignsubmission_file_`, as a folder or before the file's own name.
fn moodle(entry: &str) -> Option<(Owner, &str)> {
    let (before, after) = entry.split_once("_assignsubmission_")?;
    let (name, id) = before.rsplit_once('_').filter(|(_, id)| is_number(id))?;
    Some((
        owner(name, id),
        after.split_once('_').map_or("", |(_, rest)| rest),
    ))
}

/// By the name of each submission's folder. A team has all its names. The file is YAML, of which
/// only these lines count; what an autograder printed is further in.
pub fn gradescope_owners(list: &str) -> IndexMap<String, Owner> {
    let mut fields: IndexMap<&str, [Vec<String>; 2]> = IndexMap::new();
    let mut is_in_submitters = false;
    for line in list.lines() {
        if let Some(folder) = line
            .strip_suffix(':')
            .filter(|it| it.starts_with("submission_"))
        {
            fields.insert(folder, Default::default());
        } else if line.starts_with("  :") {
            is_in_submitters = line == "  :submitters:";
        } else if is_in_submitters && let Some((_, [names, ids])) = fields.last_mut() {
            let value = |key| Some(shown(unquoted(line.get(4..)?.strip_prefix(key)?).as_ref()));
            names.extend(value(":name: "));
            ids.extend(value(":sid: ").filter(|id| !id.is_empty()));
        }
    }
    let as_owner = |(folder, [names, ids]): (&str, [Vec<String>; 2])| {
        let name = if names.is_empty() {
            folder.to_owned()
        } else {
            names.join(" & ")
        };
        (
            folder.to_owned(),
            Owner {
                name,
                id: (!ids.is_empty()).then(|| ids.join(" & ")),
            },
        )
    };
    fields.into_iter().map(as_owner).collect()
}

fn unquoted(value: &str) -> String {
    let inside = |quote| value.strip_prefix(quote)?.strip_suffix(quote);
    match inside('\'') {
        Some(text) => text.replace("''", "'"),
        None => {
            serde_json::from_str(value).unwrap_or_else(|_| inside('"').unwrap_or(value).to_owned())
        }
    }
}
