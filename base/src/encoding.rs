//! Bytes to text, whatever the editor saved.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Tried in turn when the detector's guess does not fit: a few bytes give it little to go on.
const CODE_PAGES: [&Encoding; 7] = [
    encoding_rs::WINDOWS_1252,
    encoding_rs::WINDOWS_1253,
    encoding_rs::SHIFT_JIS,
    encoding_rs::GBK,
    encoding_rs::EUC_KR,
    encoding_rs::BIG5,
    encoding_rs::WINDOWS_1251,
];

const UTF_32LE_MARK: &[u8] = &[0xFF, 0xFE, 0, 0];
const UTF_32BE_MARK: &[u8] = &[0, 0, 0xFE, 0xFF];

/// How much of a file is enough to tell its encoding.
const SAMPLE: usize = 1 << 20;

/// The text, and the name of its encoding if that had to be guessed.
///
/// Nothing in a file says which legacy code page it has, so the first reading that `fits` the
/// language is taken.
pub(crate) fn decode(bytes: &[u8], fits: impl Fn(&str) -> bool) -> (String, Option<&'static str>) {
    if let Some(text) = utf32(bytes) {
        return (text, None);
    }
    if let Some(encoding) = Encoding::for_bom(bytes).map(|(e, _)| e).or_else(|| bare_utf16(bytes)) {
        return (encoding.decode(bytes).0.into_owned(), None);
    }
    if let Ok(text) = std::str::from_utf8(bytes) {
        return (text.to_owned(), None);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..bytes.len().min(SAMPLE)], bytes.len() <= SAMPLE);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // UTF-8 comes first, for a UTF-8 file with a comment pasted in from a legacy one.
    let encoding = [UTF_8, guess]
        .into_iter()
        .chain(CODE_PAGES)
        .find(|encoding| fits(&encoding.decode(bytes).0))
        .unwrap_or(guess);
    (encoding.decode(bytes).0.into_owned(), (encoding != UTF_8).then(|| encoding.name()))
}

/// The byte-order mark for text that starts so, if it is in UTF-16 or UTF-32, and otherwise an
/// empty one. It is `None` if more bytes are needed to tell.
pub(crate) fn wide_mark(start: &[u8], is_over: bool) -> Option<&'static [u8]> {
    const MARKS: [&[u8]; 2] = [&[0xFF, 0xFE], &[0xFE, 0xFF]];
    if start.len() < 4 && !is_over && (!start.ends_with(b"\n") || start.len() == 1) {
        return None;
    }
    let bare =
        bare_utf16(&start[..start.len() & !1]).map(|order| MARKS[usize::from(order == UTF_16BE)]);
    let marked = MARKS.into_iter().find(|mark| start.starts_with(mark));
    Some(utf32_mark(start).or(marked).or(bare).unwrap_or_default())
}

/// Source text is mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn bare_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let zeros = |from: usize| sample.iter().skip(from).step_by(2).filter(|&&b| b == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    match bytes.len().is_multiple_of(2) && even.abs_diff(odd) > sample.len() / 8 {
        true if odd > even => Some(UTF_16LE),
        true => Some(UTF_16BE),
        false => None,
    }
}

/// `encoding_rs` has no UTF-32, and would take its little-endian mark for UTF-16's.
fn utf32(bytes: &[u8]) -> Option<String> {
    let number = match utf32_mark(bytes)? {
        UTF_32LE_MARK => u32::from_le_bytes,
        _ => u32::from_be_bytes,
    };
    let letter = |&unit: &[u8; 4]| char::from_u32(number(unit)).unwrap_or('\u{FFFD}');
    let letters = bytes.as_chunks::<4>().0.iter().map(letter);
    Some(letters.skip_while(|&letter| letter == '\u{FEFF}').collect())
}

/// The mark for text that starts so, if it is in UTF-32, with a mark or with none. The first
/// character tells, as in any other encoding its high half would be a control character.
fn utf32_mark(start: &[u8]) -> Option<&'static [u8]> {
    match start.first_chunk()? {
        [0, 0, 0, 0] => None,
        [_, _, 0, 0] => Some(UTF_32LE_MARK),
        [0, 0, _, _] => Some(UTF_32BE_MARK),
        // These are the mathematical letters, such as 𝜆.
        [_, 0xD4..=0xD7, 1, 0] => Some(UTF_32LE_MARK),
        [0, 1, 0xD4..=0xD7, _] => Some(UTF_32BE_MARK),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "λx. x -- née";

    #[test]
    fn every_unicode_form_reads_the_same() {
        let marked = format!("\u{FEFF}{TEXT}");
        let forms: [Vec<u8>; 9] = [
            TEXT.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            TEXT.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            marked.clone().into_bytes(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            TEXT.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            TEXT.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        ];
        for bytes in forms {
            assert_eq!(decode(&bytes, |_| true), (TEXT.to_owned(), None));
        }
    }

    #[test]
    fn the_language_picks_the_code_page() {
        for encoding in [encoding_rs::WINDOWS_1253, encoding_rs::SHIFT_JIS, encoding_rs::GBK] {
            let (text, guess) = decode(&encoding.encode("λx. x").0, |text| text.starts_with('λ'));
            assert_eq!(text, "λx. x");
            assert!(guess.is_some());
        }
    }
}
