//! Cutting a long printed term down to what is near its window.

/// At most `width` characters of `text`, with the start of the window `⦇ ⦈` in sight, or else the
/// start of the text. A window that is cut keeps its closing bracket.
pub fn around_window(text: &str, width: usize) -> String {
    let (length, width) = (text.chars().count(), width.max(8));
    if length <= width {
        return text.to_owned();
    }
    let window = text.find('⦇').map_or(0, |at| text[..at].chars().count());
    let start = window.saturating_sub(width / 4).min(length - width);
    let mut part: Vec<char> = text.chars().skip(start).take(width).collect();
    if start > 0 {
        part[0] = '…';
    }
    if start + width < length {
        part[width - 1] = '…';
    }
    if part.contains(&'⦇') && !part.contains(&'⦈') {
        part[width - 2..].copy_from_slice(&['…', '⦈']);
    }
    part.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_window_stays_in_sight() {
        let cut = |text| around_window(text, 12);
        assert_eq!(cut("a ⦇b⦈ c"), "a ⦇b⦈ c");
        assert_eq!(cut("aaaaaaaaaaaa ⦇b⦈ cccccccccccc"), "…a ⦇b⦈ cccc…");
        assert_eq!(cut("aaaaaaaaaaaa ⦇b⦈"), "…aaaaaaa ⦇b⦈");
        assert_eq!(cut("⦇bbbbbbbbbbbbbbbb⦈"), "⦇bbbbbbbbb…⦈");
        assert_eq!(cut("no window in this one"), "no window i…");
    }
}
