//! Makes printed IR comparable whatever numbers its names have. They shift whenever a library or
//! an earlier pass changes, and that should fail nobody's test.

use crate::OrderedSet;

/// `text` with the number of each name, as in `x.17`, replaced by its rank of first appearance.
pub(super) fn renumber(text: &str) -> String {
    let is_delimiter = |it: char| it.is_whitespace() || "()[]{},:\"".contains(it);
    let (mut numbers, mut result) = (OrderedSet::default(), String::new());
    let mut in_string = false;
    for piece in text.split_inclusive(is_delimiter) {
        let word = piece.strip_suffix(is_delimiter).unwrap_or(piece);
        let is_digits = |it: &str| !it.is_empty() && it.bytes().all(|byte| byte.is_ascii_digit());
        let is_float = |stem: &str| is_digits(stem.trim_start_matches(['-', '+']));
        match word.rsplit_once('.') {
            Some((stem, number)) if is_digits(number) && !is_float(stem) && !in_string => {
                let rank = numbers.insert_full((stem.trim_start_matches(['$', '\'']), number)).0;
                result += &format!("{stem}.{rank}{}", &piece[word.len()..]);
            }
            _ => result += piece,
        }
        let is_escaped = word.bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 1;
        in_string = in_string != (piece.ends_with('"') && !is_escaped) && !piece.ends_with('\n');
    }
    result
}

#[cfg(test)]
mod tests {
    use super::renumber;

    #[test]
    fn only_the_numbers_of_names_are_forgotten() {
        assert_eq!(renumber("(f x.7 'a.3 a.3 x.7)"), renumber("(f x.9 'a.8 a.8 x.9)"));
        for (one, other) in
            [("x.1 x.2 x.1", "x.1 x.2 x.2"), ("-1.5", "-1.6"), (r#""\" v.1""#, r#""\" v.2""#)]
        {
            assert_ne!(renumber(one), renumber(other));
        }
    }
}
