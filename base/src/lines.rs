//! Cutting bytes into lines as they arrive, in any encoding.

use crate::encoding;

/// Cuts at `\n`, `\r\n` and `\r`. Each line is whole in itself, to be decoded alone: so a bad byte
/// spoils one line at most, and nothing depends on how the bytes came.
#[derive(Debug, Default)]
pub struct LineCutter {
    buffer: Vec<u8>,
    /// Where the next line starts, and how far it has been searched for its end.
    start: usize,
    searched: usize,
    /// For UTF-16 and UTF-32, the byte-order mark; for the rest, nothing. Unknown at first.
    mark: Option<&'static [u8]>,
    after_return: bool,
    is_skipping: bool,
}

impl LineCutter {
    /// Takes more bytes.
    pub fn push(&mut self, bytes: &[u8]) {
        self.buffer.drain(..self.start);
        (self.searched, self.start) = (self.searched - self.start, 0);
        self.buffer.extend_from_slice(bytes);
    }

    /// The next whole line. Once the input `is_over`, the last needs no ending.
    pub fn next_line(&mut self, is_over: bool) -> Option<Vec<u8>> {
        if self.mark.is_none() {
            self.mark = encoding::wide_mark(&self.buffer, is_over);
        }
        let mark = self.mark?;
        let width = mark.len().max(1);
        // The mark is U+FEFF, so its 0xFF is where a code unit has its low byte.
        let low = mark.iter().position(|&byte| byte == 0xFF).unwrap_or(0);
        while let Some(unit) = self.buffer.get(self.searched..self.searched + width) {
            let ascii = unit
                .iter()
                .enumerate()
                .all(|(place, &byte)| place == low || byte == 0)
                .then_some(unit[low]);
            let (line, is_second_half) =
                (self.start..self.searched, self.after_return && ascii == Some(b'\n'));
            (self.searched, self.after_return) = (self.searched + width, ascii == Some(b'\r'));
            let ends = matches!(ascii, Some(b'\n' | b'\r'));
            if ends || self.is_skipping {
                self.start = self.searched;
            }
            if ends && !is_second_half && !std::mem::take(&mut self.is_skipping) {
                return Some([mark, &self.buffer[line]].concat());
            }
        }
        let rest = &self.buffer[self.start..];
        let last =
            (is_over && !rest.is_empty() && !self.is_skipping).then(|| [mark, rest].concat())?;
        (self.start, self.searched) = (self.buffer.len(), self.buffer.len());
        Some(last)
    }

    /// Drops the line under way, and what is still to come of it.
    pub fn skip_line(&mut self) {
        (self.start, self.is_skipping) = (self.searched, true);
    }

    /// The bytes of the line under way.
    pub fn pending(&self) -> usize {
        self.buffer.len() - self.start
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;

    #[test]
    fn lines_are_the_same_however_the_bytes_come() {
        let text = "\u{FEFF}λĊ\r\n\rb\n\nc";
        let forms: [Vec<u8>; 6] = [
            text.chars().skip(1).flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            text.chars().skip(1).flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            text.into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        ];
        for (bytes, size) in forms.iter().flat_map(|bytes| (1..8).map(move |size| (bytes, size))) {
            let (mut cutter, mut lines) = (LineCutter::default(), Vec::new());
            for chunk in bytes.chunks(size).map(Some).chain([None]) {
                cutter.push(chunk.unwrap_or_default());
                lines.extend(std::iter::from_fn(|| cutter.next_line(chunk.is_none())));
            }
            let lines: Vec<_> = lines
                .iter()
                .map(|line| Source::decode("", line, |_| true).text().to_owned())
                .collect();
            assert_eq!(lines, ["λĊ", "", "b", "", "c"]);
        }
    }
}
