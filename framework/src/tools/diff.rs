//! Differences between texts.

use std::time::Duration;

use similar::TextDiff;

/// A unified diff, which is empty if the texts are the same.
pub(crate) fn unified(old_name: &str, old: &str, new_name: &str, new: &str) -> String {
    // Past this time the diff is still right, but may be longer than it need be.
    let diff = TextDiff::configure().timeout(Duration::from_secs(5)).diff_lines(old, new);
    diff.unified_diff().header(old_name, new_name).to_string()
}

/// The first `limit` lines of `text`, and a line that counts the others.
pub(crate) fn abridge(text: &str, limit: usize) -> String {
    let mut lines = text.lines();
    let kept: String = lines.by_ref().take(limit).flat_map(|line| [line, "\n"]).collect();
    match lines.count() {
        0 => kept,
        more => format!("{kept}... and {more} more lines\n"),
    }
}
