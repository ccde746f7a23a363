use serde_json::Value;

use super::sandbox;
use crate::support::{Sandbox, edited};

/// A cache as a textbook has it: for each set, its blocks from the oldest use to the latest.
struct Model {
    sets: Vec<Vec<u64>>,
    ways: usize,
    block: u64,
    hits: u64,
    misses: u64,
}

impl Model {
    /// A random one, and the flag's text for it.
    fn random(rng: &mut fastrand::Rng, miss: u64) -> (Self, String) {
        let (sets, ways, block) = (1 << rng.u8(..4), rng.usize(1..=5), 1 << rng.u8(2..6));
        let model = Self {
            sets: vec![Vec::new(); sets],
            ways,
            block,
            hits: 0,
            misses: 0,
        };
        (
            model,
            format!("sets={sets},ways={ways},block={block},miss={miss}"),
        )
    }

    fn access(&mut self, address: u64) {
        let block = address / self.block;
        let count = self.sets.len();
        let set = &mut self.sets[block as usize % count];
        if set.contains(&block) {
            self.hits += 1;
        } else {
            self.misses += 1;
        }
        set.retain(|&other| other != block);
        set.push(block);
        if set.len() > self.ways {
            set.remove(0);
        }
    }
}

fn counts(report: &Value, cache: &str) -> [u64; 3] {
    ["hits", "misses", "lost_cycles"].map(|field| report["caches"][cache][field].as_u64().unwrap())
}

/// Loads and stores in a loop, with the addresses in the order in which they are used.
fn random_accesses(rng: &mut fastrand::Rng) -> (String, Vec<u64>) {
    let rounds = rng.usize(1..4);
    let addresses = Vec::from_iter((0..rng.usize(5..40)).map(|_| 0x800 + rng.u64(..300)));
    let mut text = format!("irmovq ${rounds}, %rsi\nirmovq $1, %rdi\nagain:\n");
    for address in &addresses {
        text += &match rng.bool() {
            true => format!("mrmovq {address}(%rbx), %rax\n"),
            false => format!("rmmovq %rax, {address}(%rbx)\n"),
        };
    }
    (
        text + "subq %rdi, %rsi\njne again\nhalt\n",
        addresses.repeat(rounds),
    )
}

#[test]
fn the_data_caches_counts_match_a_model_on_random_programs() {
    let sandbox = Sandbox::new();
    let mut rng = fastrand::Rng::with_seed(16);
    for _ in 0..60 {
        let miss = rng.u64(..7);
        let (mut model, shape) = Model::random(&mut rng, miss);
        let (text, addresses) = random_accesses(&mut rng);
        addresses
            .into_iter()
            .for_each(|address| model.access(address));
        let report = sandbox
            .write("p.ys", text)
            .run(&format!("pipe-cache p.ys -t --json --dcache {shape}"))
            .json(0);
        assert_eq!(
            counts(&report, "dcache"),
            [model.hits, model.misses, model.misses * miss],
            "{shape}"
        );
        let lost = counts(&report, "dcache")[2] + counts(&report, "icache")[2];
        assert_eq!(report["lost_cycles"]["other"], lost);
    }
}

#[test]
fn the_instruction_caches_counts_match_a_model_on_random_programs() {
    let sandbox = Sandbox::new();
    let mut rng = fastrand::Rng::with_seed(17);
    for _ in 0..60 {
        let miss = rng.u64(..7);
        let (mut model, shape) = Model::random(&mut rng, miss);
        // Jumps from place to place, which are all predicted rightly.
        let mut places = Vec::from_iter((1..60).map(|slot| slot * 11));
        rng.shuffle(&mut places);
        places.insert(0, 0);
        let mut jumps = Vec::from_iter(places.iter().zip(places.iter().cycle().skip(1)));
        jumps.sort();
        let text: String = jumps
            .iter()
            .map(|(from, to)| format!(".pos {from}\njmp {to}\n"))
            .collect();
        let cycles = 400;
        let mut cycle = 0;
        for &address in places.iter().cycle() {
            let misses_before = model.misses;
            model.access(address);
            cycle += 1 + (model.misses - misses_before) * miss;
            if cycle >= cycles {
                break;
            }
        }
        let report = sandbox
            .write("p.ys", text)
            .run(&format!(
                "pipe-cache p.ys -l {cycles} --json --icache {shape}"
            ))
            .json(0);
        assert_eq!(
            counts(&report, "icache")[..2],
            [model.hits, model.misses],
            "{shape}"
        );
    }
}

#[test]
fn misses_are_charged_to_their_instruction_and_shown() {
    let sandbox = sandbox();
    let profile = sandbox.run("profile pipe-cache sum.ys --json").json(0);
    let lines = profile["lines"].as_array().unwrap();
    let load = lines
        .iter()
        .find(|line| line["text"].as_str().unwrap().starts_with("mrmovq"))
        .unwrap();
    assert_eq!(
        [
            &load["cache_cycles"]["dcache"],
            &load["lost_cycles"]["other"]
        ],
        [9, 9]
    );
    assert!(
        sandbox
            .run("diagram pipe-cache sum.ys")
            .exits(0)
            .contains("M  M* M* M* W   stalled: dcache miss")
    );
}

#[test]
fn forgetting_to_wait_is_warned_of_and_found() {
    let sandbox = sandbox();
    for flag in ["--icache", "--dcache"] {
        let ran = sandbox.run(&format!("test pipe-std {flag} miss=2 --detail verdict"));
        assert!(
            ran.code == 1 && ran.err.contains("does not wait for its cache"),
            "{flag}"
        );
    }
    sandbox.write(
        "p.hcl",
        edited("pipe-cache", &[("    imem_busy : f_pc;\n", "")]),
    );
    sandbox.run("test p.hcl --detail verdict").exits(1);
}

#[test]
fn an_access_that_goes_on_while_it_waits_counts_once() {
    let sandbox = sandbox();
    sandbox.write(
        "eager.hcl",
        edited("pipe-cache", &[("W_bubble = dmem_busy", "W_bubble = 0")]),
    );
    let report = |design| sandbox.run(&format!("{design} sum.ys --json")).json(0);
    assert_eq!(report("eager.hcl"), report("pipe-cache"));
}

#[test]
fn a_design_that_does_not_wait_is_not_taken_to_have_iaddq() {
    let verdict = sandbox()
        .run("test pipe-std --icache miss=1 --json --detail verdict")
        .json(1);
    assert_eq!(verdict["extra_instructions"], serde_json::json!([]));
}

#[test]
fn cpe_waits_for_a_slow_cache() {
    let sandbox = Sandbox::with_examples(&["ncopy.ys"]);
    let report = sandbox
        .run("cpe pipe-cache ncopy.ys --icache sets=1,ways=1,miss=50 --dcache miss=50 --json");
    assert_eq!(report.json(0)["correct"], true);
}

#[test]
fn a_shape_comes_from_the_flags_or_the_settings_and_is_checked() {
    let sandbox = sandbox();
    assert!(
        sandbox
            .run("pipe-cache sum.ys --dcache sets=3")
            .refusal()
            .contains("power of two")
    );
    assert!(
        sandbox
            .run("seq-std sum.ys --dcache sets=2")
            .refusal()
            .contains("only PIPE")
    );
    sandbox.write("hclsim.toml", "format = 1\n[dcache]\nways = 4\nmiss = 10\n");
    let miss = |flags| {
        sandbox
            .run(&format!("pipe-cache sum.ys --json {flags}"))
            .json(0)["caches"]["dcache"]["miss"]
            .clone()
    };
    assert_eq!([miss(""), miss("--dcache miss=1")], [10, 1]);
    sandbox.run("pipe-std sum.ys -t").exits(0);
    sandbox.write("hclsim.toml", "format = 1\n[dcache]\nways = 0\n");
    assert!(
        sandbox
            .run("pipe-cache sum.ys")
            .refusal()
            .contains("`ways` must be from 1")
    );
}
