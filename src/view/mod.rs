//! Pictures of a run: pipeline diagrams, stage tables and the interactive page.
