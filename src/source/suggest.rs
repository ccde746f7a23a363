/// The candidate that `word` most likely misspells. Of equally near ones, the first wins.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let most_edits = (word.len() / 3).clamp(1, 3);
    let folded = word.to_ascii_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| *candidate != word && candidate.len().abs_diff(word.len()) <= most_edits)
        .filter(|candidate| candidate.len() <= 64)
        .map(|candidate| {
            let edits = strsim::osa_distance(&folded, &candidate.to_ascii_lowercase());
            ((edits, strsim::osa_distance(word, candidate)), candidate)
        })
        .filter(|((edits, _), _)| *edits <= most_edits && *edits < word.len())
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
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
