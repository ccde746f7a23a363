/// Comparing two words takes time in proportion to both their lengths.
const LONGEST_CANDIDATE: usize = 64;

/// The candidate that `word` most likely misspells. Of equally near ones, the first wins.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let most_edits = (word.len() / 3).clamp(1, 3);
    let lower_case = word.to_ascii_lowercase();
    let mut best = None;
    let mut best_distance = (usize::MAX, usize::MAX);
    for candidate in candidates {
        let has_similar_length = candidate.len().abs_diff(word.len()) <= most_edits;
        if candidate == word || !has_similar_length || candidate.len() > LONGEST_CANDIDATE {
            continue;
        }
        let edits = strsim::osa_distance(&lower_case, &candidate.to_ascii_lowercase());
        if edits > most_edits || edits >= word.len() {
            continue;
        }
        // Case only breaks ties.
        let distance = (edits, strsim::osa_distance(word, candidate));
        if distance < best_distance {
            best = Some(candidate);
            best_distance = distance;
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn case_counts_for_less_than_spelling() {
        assert_eq!(nearest("e_cnd", ["M_Cnd", "e_end", "e_Cnd"]), Some("e_Cnd"));
        assert_eq!(nearest("IADDQ", ["IOPQ", "IIADDQ"]), Some("IIADDQ"));
        assert_eq!(nearest("banana", ["IOPQ", "valA"]), None);
    }
}
