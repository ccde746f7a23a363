//! How long the language server takes from an edit to its diagnostics.
//!
//!     cargo bench --bench editing

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/cli/editors/client.rs"]
mod client;

use std::path::Path;
use std::time::Instant;

use self::client::{Client, uri_of};

/// It is typed at the end of each file, so that most edits leave an error.
const TYPED: [(&str, &str); 2] = [
    (
        "hcl/pipe-full.hcl",
        "bool waits = E_icode in { IMRMOVQ, IPOPQ } && E_dstM == d_srcA;",
    ),
    (
        "examples/ncopy-unrolled.ys",
        "again: mrmovq 16(%rdi), %r10 # one more",
    ),
];

fn main() {
    let mut client = Client::start();
    println!("| file | median | most |\n|---|--:|--:|");
    for (name, line) in TYPED {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(name);
        let uri = uri_of(&path);
        let mut text = std::fs::read_to_string(&path).unwrap();
        client.open(&uri, &text);
        client.diagnostics();
        let mut milliseconds = Vec::new();
        for key in line.chars() {
            text.push(key);
            let start = Instant::now();
            client.change(&uri, &text);
            client.diagnostics();
            milliseconds.push(1e3 * start.elapsed().as_secs_f64());
        }
        milliseconds.sort_by(f64::total_cmp);
        let median = milliseconds[milliseconds.len() / 2];
        let most = milliseconds[milliseconds.len() - 1];
        println!("| `{name}` | {median:.1} ms | {most:.1} ms |");
    }
    client.stop();
}
