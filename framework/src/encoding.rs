//! Text as people save it: UTF-8 or UTF-16 with or without a byte-order mark, or else Latin-1.

/// A file's text, with `\n` for each line's end.
pub(crate) struct Decoded {
    pub text: String,
    /// Whether each character stands for one byte of the file.
    pub is_latin1: bool,
}

pub(crate) fn decode(bytes: Vec<u8>) -> Decoded {
    let (text, is_latin1) = match bytes[..] {
        [0xff, 0xfe, ref rest @ ..] => (utf16(rest, u16::from_le_bytes), false),
        [0xfe, 0xff, ref rest @ ..] => (utf16(rest, u16::from_be_bytes), false),
        // Every file starts with an ASCII character, so a zero there is half of one.
        [1..=255, 0, ..] => (utf16(&bytes, u16::from_le_bytes), false),
        [0, 1..=255, ..] => (utf16(&bytes, u16::from_be_bytes), false),
        [0xef, 0xbb, 0xbf, ref rest @ ..] => utf8_or_latin1(rest.to_vec()),
        _ => utf8_or_latin1(bytes),
    };
    Decoded { text: unify_line_ends(text), is_latin1 }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    char::decode_utf16(units).map(|it| it.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn utf8_or_latin1(bytes: Vec<u8>) -> (String, bool) {
    match String::from_utf8(bytes) {
        Ok(text) => (text, false),
        Err(error) => (error.as_bytes().iter().copied().map(char::from).collect(), true),
    }
}

fn unify_line_ends(text: String) -> String {
    match (text.contains('\r'), text.contains('\n')) {
        (false, _) => text,
        (true, true) => text.replace("\r\n", "\n"),
        (true, false) => text.replace('\r', "\n"),
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(bytes).collect()
        };
        let saved = [
            "a é\nb".into(),
            "\u{feff}a é\r\nb".into(),
            "a é\rb".into(),
            b"a \xe9\r\nb".to_vec(),
            wide("\u{feff}a é\r\nb", u16::to_le_bytes),
            wide("\u{feff}a é\nb", u16::to_be_bytes),
            wide("a é\nb", u16::to_le_bytes),
            wide("a é\nb", u16::to_be_bytes),
        ];
        for bytes in saved {
            assert_eq!(decode(bytes).text, "a é\nb");
        }
    }
}
