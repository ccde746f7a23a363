//! Writes an assignment as one file that names no other: whole, or as the students' kit.

use toml::{Table, Value};

use super::{Assignment, Check, DesignCheck, Part, Task, Timing};

/// The keys that a kit keeps of a hidden check.
const OF_HIDDEN_CHECKS: [&str; 4] = ["name", "weight", "required", "hidden"];

/// The tables in the array at `key`.
fn tables_mut<'a>(table: &'a mut Table, key: &str) -> impl Iterator<Item = &'a mut Table> {
    let array = table.get_mut(key).and_then(Value::as_array_mut);
    array.into_iter().flatten().filter_map(Value::as_table_mut)
}

impl Assignment {
    /// With all the files that it names in it. They must have been gathered.
    pub fn packed(&self) -> String {
        let names = self.named_files();
        self.with_files(self.table(), names.iter().map(|&(name, _)| name))
    }

    /// Without the references and the hidden checks. `time` stands in for a reference.
    pub fn kit<E>(
        &self,
        mut time: impl FnMut(&Part, &DesignCheck) -> Result<Vec<Timing>, E>,
    ) -> Result<String, E> {
        let mut table = self.table();
        table.insert("kit".to_owned(), true.into());
        table.insert("title".to_owned(), self.title.clone().into());
        for (part, table) in self.parts.iter().zip(tables_mut(&mut table, "part")) {
            table.remove("reference");
            for (check, table) in part.checks.iter().zip(tables_mut(table, "check")) {
                match check {
                    Check {
                        is_hidden: true, ..
                    } => table.retain(|key, _| OF_HIDDEN_CHECKS.contains(&key)),
                    Check {
                        task: Task::Design(check),
                        ..
                    } if check.cycles.is_some() && !self.is_kit => {
                        let timings = Value::try_from(time(part, check)?)
                            .expect("timings are text and numbers");
                        table.insert("timings".to_owned(), timings);
                    }
                    _ => {}
                }
            }
        }
        let names = self.open_files();
        let text = self.with_files(table, names.iter().map(|&(name, _)| name));
        Ok(format!(
            "# The assignment's settings and open checks. `hclsim grade` in this folder runs them.\n\n{text}"
        ))
    }

    /// The teacher's comments are not in it.
    fn table(&self) -> Table {
        toml::from_str(self.source.text()).expect("it has been read as TOML")
    }

    fn with_files<'a>(&self, mut table: Table, names: impl Iterator<Item = &'a str>) -> String {
        let entry = |name: &str| Some((name.to_owned(), self.files.get(name)?.text().into()));
        table.insert(
            "files".to_owned(),
            Table::from_iter(names.filter_map(entry)).into(),
        );
        table.to_string()
    }
}
