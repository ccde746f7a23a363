use rustc_hash::FxHashMap;

use super::model::{Point, Schematic, Shape, Source};
use crate::datapath::Design;
use crate::testing::{all_bundled, bundled, edited};

/// Every grid point of a path, with whether it runs vertically there.
fn steps(corners: &[Point]) -> impl Iterator<Item = (Point, bool)> {
    corners.windows(2).flat_map(|pair| {
        let ((x0, y0), (x1, y1)) = (pair[0].min(pair[1]), pair[0].max(pair[1]));
        assert!(x0 == x1 || y0 == y1, "a wire runs at a slant");
        (x0..=x1).flat_map(move |x| (y0..=y1).map(move |y| ((x, y), x0 == x1)))
    })
}

fn assert_is_clean(design: &Design) {
    let (Schematic { parts, links, .. }, name) = (Schematic::new(design), design.source.name());
    for (at, part) in parts.iter().enumerate() {
        for other in &parts[..at] {
            assert!(
                !part.rect.points().any(|point| other.rect.contains(point)),
                "{name}: {} is on {}",
                part.title,
                other.title
            );
        }
        for (nth, cell) in part.cells.iter().enumerate() {
            assert!(
                part.cells[..nth].iter().all(|other| other.right <= cell.left || cell.right <= other.left),
                "{name}: {}",
                cell.label
            );
        }
    }
    let mut owners = FxHashMap::default();
    for link in &links {
        let (from, to) = (&parts[link.from.part], &parts[link.to.part]);
        let what = format!("{name}: the wire from {} to {}", from.title, to.title);
        let (first, last) = (*link.points.first().expect(&what), link.points[link.points.len() - 1]);
        let ((left, right), (to_left, to_right)) = (from.span(link.from.cell), to.span(link.to.cell));
        assert!(from.rect.contains(first) && (left..=right).contains(&first.0), "{what} starts elsewhere");
        assert!(to.rect.contains(last) && (to_left..=to_right).contains(&last.0), "{what} ends elsewhere");
        for step @ (point, _) in steps(&link.points).filter(|_| !link.is_hidden) {
            assert_eq!(*owners.entry(step).or_insert(link.source), link.source, "{what} runs along another");
            assert!(
                [first, last].contains(&point) || !parts.iter().any(|part| part.rect.contains(point)),
                "{what} crosses a part"
            );
        }
    }
}

/// The sources of the wires that are drawn into the part with this title.
fn drawn_into(design: &Design, title: &str) -> Vec<String> {
    let schematic = Schematic::new(design);
    let links =
        schematic.links.iter().filter(|link| !link.is_hidden && schematic.parts[link.to.part].title == title);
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
    all_bundled().iter().for_each(assert_is_clean);
}

#[test]
fn nothing_overlaps_when_a_file_adds_much() {
    let helpers: String = (0..24)
        .map(|n| format!("word part{n} = [ E_valC == {n} : E_valA; 1 : part{}; ];\n", n + 1))
        .collect();
    let added = format!("{helpers}word part24 = [ cc_in == 0 : E_pc; 1 : M_srcA; ];\nword e_valA = part0;");
    assert_is_clean(&edited("pipe-std", &[("word e_valA = E_valA;", &added)]));
    let counter =
        "register cC { count : 8 = 0; }\nword c_count = C_count + bcond;\nbool set_cc = C_count != 9 &&";
    assert_is_clean(&edited("seq-std", &[("bool set_cc =", counter)]));
}

#[test]
fn a_forwarding_path_is_drawn_only_if_the_design_has_it() {
    let all = ["M_valE", "W_valE", "W_valM", "d_rvalB", "d_srcB", "e_valE", "m_valM"];
    assert_eq!(drawn_into(&bundled("pipe-std"), "d_valB"), all);
    let lacking = edited("pipe-std", &[("d_srcB == M_dstE : M_valE;", "")]);
    assert_eq!(drawn_into(&lacking, "d_valB"), all[1..]);
}

#[test]
fn the_state_that_a_file_adds_is_in_its_stage() {
    let design = bundled("pipe-2bit");
    let parts = Schematic::new(&design).parts;
    let stage = |title: &str| parts.iter().find(|part| part.title == title).unwrap().stage.name();
    assert_eq!(
        ["counters[256]", "f_guess", "counters_data", "count"].map(stage),
        ["fetch", "fetch", "execute", "execute"]
    );
    let bars = parts.iter().filter(|part| matches!(part.shape, Shape::Bar(_)));
    let with_guess = bars.filter(|bar| bar.cells.iter().any(|cell| cell.label == "guess"));
    assert_eq!(with_guess.map(|bar| bar.title.as_str()).collect::<String>(), "DEM");
    assert_eq!(drawn_into(&design, "counters[256]"), ["counters_addr", "counters_data", "counters_write"]);
}
