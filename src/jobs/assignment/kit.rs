//! What students are given.

use std::path::Path;

use super::design::{cycles_on, plan_for};
use super::marker::Marker;
use crate::assignment::{DesignCheck, Part, Task, Timing};
use crate::datapath::Settings;
use crate::jobs::Error;
use crate::report::assignment::readme;
use crate::verify::{self, Budget};

/// So many of the generated programs stand for the reference, for each check of cycles.
const TIMINGS: usize = 250;

impl Marker {
    /// The assignment without its references and hidden checks.
    pub fn kit_settings(&self) -> Result<String, Error> {
        self.assignment.kit(|part, check| self.timings(part, check))
    }

    /// Each file's path in the kit's folder, and its text. `settings` is [`Marker::kit_settings`].
    pub fn kit(&self, settings: String) -> Vec<(String, String)> {
        let assignment = &self.assignment;
        let mut files = vec![("README.md".to_owned(), readme(assignment))];
        for part in &assignment.parts {
            let starter = assignment.file(part.starter.as_ref());
            files.extend(starter.map(|it| (part.file.clone(), it.text().to_owned())));
            for check in part.checks.iter().filter(|check| !check.is_hidden) {
                let Task::Design(check) = &check.task else {
                    continue;
                };
                for name in &check.programs {
                    let own_name = Path::new(name)
                        .file_name()
                        .unwrap_or_default()
                        .to_string_lossy();
                    files.push((
                        format!("programs/{own_name}"),
                        assignment.files[name].text().to_owned(),
                    ));
                }
            }
        }
        files.push((Settings::FILE.to_owned(), settings));
        files.sort();
        files.dedup_by(|later, earlier| later.0 == earlier.0);
        files
    }

    fn timings(&self, part: &Part, check: &DesignCheck) -> Result<Vec<Timing>, Error> {
        let mut parts = self.assignment.parts.iter().zip(&self.given);
        let given = parts
            .find(|(it, _)| it.file == part.file)
            .map(|(_, given)| given);
        let Some((given, reference)) = given.and_then(|it| Some((it, it.reference.as_ref()?)))
        else {
            return Ok(Vec::new());
        };
        if check.programs.is_empty() {
            let sample = verify::sample_cycles(
                reference,
                given.starter.as_deref(),
                &plan_for(part, check),
                TIMINGS,
            );
            return Ok(sample
                .into_iter()
                .map(|(program, cycles)| Timing { program, cycles })
                .collect());
        }
        let time = |name: &String| {
            let program = &self.assignment.files[name];
            let cycles = cycles_on(reference, program, &Budget::unlimited());
            Ok(Timing {
                program: program.text().to_owned(),
                cycles: cycles.map_err(|failure| Error::Read(name.clone(), failure.cause))?,
            })
        };
        check.programs.iter().map(time).collect()
    }
}
