use rustc_hash::FxHashMap;

use super::geometry::Point;
use super::links::MOST_LINKS;
use super::model::{End, Link, Part, Schematic, Source};
use super::router::Axis;
use super::wires;
use crate::datapath::Design;
use crate::testing::{all_bundled, bundled, edited};

/// Every grid point of a path, with the axis that it runs on there.
fn steps(corners: &[Point]) -> Vec<(Point, Axis)> {
    let mut steps = Vec::new();
    for &[from, to] in corners.array_windows() {
        assert!(from.0 == to.0 || from.1 == to.1, "a wire runs at a slant");
        for x in from.0.min(to.0)..=from.0.max(to.0) {
            for y in from.1.min(to.1)..=from.1.max(to.1) {
                steps.push(((x, y), Axis::between(from, to)));
            }
        }
    }
    steps
}

fn describe(name: &str, parts: &[Part], link: &Link) -> String {
    format!(
        "{name}: the wire from {} to {}",
        parts[link.from.part].title, parts[link.to.part].title
    )
}

fn assert_parts_are_apart(name: &str, parts: &[Part]) {
    for (index, part) in parts.iter().enumerate() {
        for other in &parts[..index] {
            let overlaps = part.rect.points().any(|point| other.rect.contains(point));
            assert!(!overlaps, "{name}: {} is on {}", part.title, other.title);
        }
        for (index, cell) in part.cells.iter().enumerate() {
            for other in &part.cells[..index] {
                assert!(
                    other.right <= cell.left || cell.right <= other.left,
                    "{name}: {}",
                    cell.label
                );
            }
        }
    }
}

fn assert_wires_join_their_ends(name: &str, Schematic { parts, links, .. }: &Schematic) {
    let is_at = |end: End, point: Point| {
        let (left, right) = parts[end.part].span(end.cell);
        parts[end.part].rect.contains(point) && (left..=right).contains(&point.0)
    };
    for link in links {
        let wire = describe(name, parts, link);
        let [first, .., last] = link.points[..] else {
            panic!("{wire} has no path")
        };
        assert!(is_at(link.from, first), "{wire} starts elsewhere");
        assert!(is_at(link.to, last), "{wire} ends elsewhere");
        if link.is_hidden {
            continue;
        }
        for (point, _) in steps(&link.points) {
            let is_on_a_part = parts.iter().any(|part| part.rect.contains(point));
            assert!(
                point == first || point == last || !is_on_a_part,
                "{wire} crosses a part"
            );
        }
    }
}

fn assert_wires_are_apart(name: &str, Schematic { parts, links, .. }: &Schematic) {
    let mut owners = FxHashMap::default();
    for link in links.iter().filter(|link| !link.is_hidden) {
        for step in steps(&link.points) {
            let owner = *owners.entry(step).or_insert(link.source);
            assert_eq!(
                owner,
                link.source,
                "{} runs along another",
                describe(name, parts, link)
            );
        }
    }
}

fn assert_is_clean(design: &Design) {
    let name = design.source.name();
    let schematic = Schematic::new(design);
    assert_parts_are_apart(name, &schematic.parts);
    assert_wires_join_their_ends(name, &schematic);
    assert_wires_are_apart(name, &schematic);
}

/// Draws a crowded design, which must take at most six times the work of plain PIPE.
fn drawn_within_budget(design: &Design) -> Schematic {
    let plain_work = wires::route(&mut Schematic::without_routes(&bundled("pipe-std")));
    let mut schematic = Schematic::without_routes(design);
    let work = wires::route(&mut schematic);
    assert!(work <= 6 * plain_work, "{work} against {plain_work}");
    assert_parts_are_apart("crowded", &schematic.parts);
    assert_wires_join_their_ends("crowded", &schematic);
    schematic
}

/// `count` copies of a text, with each one's number in place of `#`.
fn numbered(count: usize, text: &str) -> String {
    (0..count)
        .map(|number| text.replace('#', &number.to_string()))
        .collect()
}

/// PIPE with more statements, and with `e_valA` reading `count` numbered conditions.
fn pipe_reading(statements: &str, count: usize, condition: &str) -> Design {
    let conditions = numbered(count, &format!("{condition} || "));
    let added = format!("{statements}\nword e_valA = [ {conditions} 0 : 0; 1 : E_valA; ];");
    edited("pipe-std", &[("word e_valA = E_valA;", &added)])
}

/// Fields `x0`, `x1` and so on, carried from fetch to write back.
fn carried_fields(count: usize) -> String {
    let fields = numbered(count, "x# : 8 = 0; ");
    let registers =
        ["fD", "dE", "eM", "mW"].map(|name| format!("register {name} {{ {fields} }}\n"));
    registers.concat() + &numbered(count, "word f_x# = f_pc[0..8];\n")
}

/// The sources of the wires that are drawn into the part with this title.
fn drawn_into(design: &Design, title: &str) -> Vec<String> {
    let schematic = Schematic::new(design);
    let links = schematic
        .links
        .iter()
        .filter(|link| !link.is_hidden && schematic.parts[link.to.part].title == title);
    let mut names: Vec<String> = links
        .map(|link| match link.source {
            Source::Signal(signal) => design.signals[signal].name.clone(),
            Source::Table(table) => design.netlist.memories[table].name.clone(),
        })
        .collect();
    names.sort();
    names
}

#[test]
fn nothing_overlaps_in_any_bundled_design() {
    for design in all_bundled() {
        assert_is_clean(&design);
    }
}

#[test]
fn nothing_overlaps_when_a_file_adds_much() {
    let helpers: String = (0..24)
        .map(|n| {
            format!(
                "word part{n} = [ E_valC == {n} : E_valA; 1 : part{}; ];\n",
                n + 1
            )
        })
        .collect();
    let added =
        format!("{helpers}word part24 = [ cc_in == 0 : E_pc; 1 : M_srcA; ];\nword e_valA = part0;");
    assert_is_clean(&edited("pipe-std", &[("word e_valA = E_valA;", &added)]));
    let counter = "register cC { count : 8 = 0; }\nword c_count = C_count + bcond;\nbool set_cc = C_count != 9 &&";
    assert_is_clean(&edited("seq-std", &[("bool set_cc =", counter)]));
}

#[test]
fn many_fields_are_drawn_cleanly_with_bounded_work() {
    for count in [64, 500] {
        let schematic =
            drawn_within_budget(&pipe_reading(&carried_fields(count), count, "W_x# == 3"));
        assert_wires_are_apart("crowded", &schematic);
    }
}

#[test]
fn many_definitions_are_drawn_with_bounded_work() {
    let field_readers = carried_fields(64) + &numbered(64, "bool test# = W_x# == 3;\n");
    drawn_within_budget(&pipe_reading(&field_readers, 64, "test#"));
    let helpers = numbered(
        500,
        "bool test# = E_valC == # && M_valE == W_valM + D_valC;\n",
    );
    let schematic = drawn_within_budget(&pipe_reading(&helpers, 500, "test#"));
    assert_eq!(schematic.links.len(), MOST_LINKS);
}

#[test]
fn many_tables_are_drawn_with_bounded_work() {
    let table = "table t#[4] : 8 = 0; bool t#_write = M_Cnd; word t#_addr = M_valE; word t#_data = M_valA;\n";
    drawn_within_budget(&pipe_reading(&numbered(200, table), 200, "t#[E_valC] == 3"));
}

#[test]
fn a_forwarding_path_is_drawn_only_if_the_design_has_it() {
    let all = [
        "M_valE", "W_valE", "W_valM", "d_rvalB", "d_srcB", "e_valE", "m_valM",
    ];
    assert_eq!(drawn_into(&bundled("pipe-std"), "d_valB"), all);
    let lacking = edited("pipe-std", &[("d_srcB == M_dstE : M_valE;", "")]);
    assert_eq!(drawn_into(&lacking, "d_valB"), all[1..]);
}

#[test]
fn the_state_that_a_file_adds_is_in_its_stage() {
    let design = bundled("pipe-2bit");
    let parts = Schematic::new(&design).parts;
    let stage = |title: &str| {
        parts
            .iter()
            .find(|part| part.title == title)
            .unwrap()
            .stage
            .name()
    };
    assert_eq!(
        ["counters[256]", "f_guess", "counters_data", "count"].map(stage),
        ["fetch", "fetch", "execute", "execute"]
    );
    let bars = parts.iter().filter(|part| part.is_bar());
    let with_guess = bars.filter(|bar| bar.cells.iter().any(|cell| cell.label == "guess"));
    assert_eq!(
        with_guess.map(|bar| bar.title.as_str()).collect::<String>(),
        "DEM"
    );
    assert_eq!(
        drawn_into(&design, "counters[256]"),
        ["counters_addr", "counters_data", "counters_write"]
    );
}
