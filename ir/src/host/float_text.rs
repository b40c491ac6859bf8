//! Doubles to and from text, as C's `printf` and `strtod` have it.

/// `value` by the conversion `e`, `f` or `g`, in either case.
pub(super) fn format(conversion: u8, precision: i64, alternate: bool, value: f64) -> String {
    let precision = usize::try_from(precision).map_or(6, |precision| precision.min(60_000));
    let size = value.abs();
    let (mut digits, exponent) = match conversion.to_ascii_lowercase() {
        _ if value.is_nan() => ("nan".to_owned(), None),
        _ if value.is_infinite() => ("inf".to_owned(), None),
        b'e' => scientific(size, precision),
        b'g' => shortest(size, precision.max(1), alternate),
        _ => (format!("{size:.precision$}"), None),
    };
    if alternate && value.is_finite() && !digits.contains('.') {
        digits.push('.');
    }
    let sign = if value.is_sign_negative() { "-" } else { "" };
    let exponent = exponent.map_or(String::new(), |exponent| format!("e{exponent:+03}"));
    let text = format!("{sign}{digits}{exponent}");
    if conversion.is_ascii_uppercase() { text.to_uppercase() } else { text }
}

fn scientific(size: f64, precision: usize) -> (String, Option<i32>) {
    let text = format!("{size:.precision$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (digits.to_owned(), exponent.parse().ok())
}

fn shortest(size: f64, significant: usize, keep_zeros: bool) -> (String, Option<i32>) {
    let (mut digits, mut exponent) = scientific(size, significant - 1);
    if let Some(power) = exponent.take_if(|power| (-4..significant as i32).contains(power)) {
        digits = format!("{size:.*}", (significant as i32 - 1 - power) as usize);
    }
    if !keep_zeros && digits.contains('.') {
        digits.truncate(digits.trim_end_matches('0').trim_end_matches('.').len());
    }
    (digits, exponent)
}

/// The longest number at the start of `text`, and its length in bytes.
pub(super) fn parse(text: &str) -> (f64, usize) {
    let blanks =
        text.len() - text.trim_start_matches([' ', '\t', '\n', '\r', '\x0b', '\x0c']).len();
    let prefixes =
        (blanks + 1..=text.len()).rev().filter_map(|end| Some((text.get(blanks..end)?, end)));
    let mut numbers = prefixes.filter_map(|(prefix, end)| {
        Some((prefix.parse().ok().or_else(|| parse_hexadecimal(prefix))?, end))
    });
    numbers.next().unwrap_or((0.0, 0))
}

fn parse_hexadecimal(text: &str) -> Option<f64> {
    let lower = text.to_ascii_lowercase();
    let number = lower.strip_prefix(['-', '+']).unwrap_or(&lower).strip_prefix("0x")?;
    let (digits, power) = number.split_once('p').unwrap_or((number, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mut power = power.parse::<i32>().ok()?.saturating_sub(4 * fraction.len() as i32);
    let mut mantissa = None;
    for digit in whole.chars().chain(fraction.chars()) {
        let (digit, high) = (u64::from(digit.to_digit(16)?), mantissa.unwrap_or(0));
        if high >> 60 == 0 {
            mantissa = Some(high << 4 | digit);
        } else {
            // Digits past the precision matter only to rounding.
            mantissa = Some(high | u64::from(digit != 0));
            power = power.saturating_add(4);
        }
    }
    let size = scale(mantissa? as f64, power);
    Some(if text.starts_with('-') { -size } else { size })
}

/// `value` times two to the `power`.
pub(super) fn scale(value: f64, power: i32) -> f64 {
    const STEP: i32 = 1000;
    let two_to = |power: i32| f64::from_bits(((power + 1023) as u64) << 52);
    // The odd part goes first, so that only the last step can round.
    let power = power.clamp(-3 * STEP, 3 * STEP);
    let step = two_to(STEP * power.signum());
    (0..(power / STEP).abs()).fold(value * two_to(power % STEP), |value, _| value * step)
}

#[cfg(test)]
mod tests {
    use super::{format, parse};

    #[test]
    fn formats_as_c_does() {
        assert_eq!(format(b'g', 12, false, 100.0), "100");
        assert_eq!(format(b'g', 6, false, 1e-5), "1e-05");
        assert_eq!(format(b'G', 3, true, 1e20), "1.00E+20");
        assert_eq!(format(b'e', 2, false, -1234.5), "-1.23e+03");
        assert_eq!(format(b'f', 0, false, 2.5), "2");
        assert_eq!(format(b'f', 3, false, -f64::NAN), "-nan");
    }

    #[test]
    fn parses_the_longest_prefix() {
        assert_eq!(parse(" 1.5e2x"), (150.0, 6));
        assert_eq!(parse("-0x1.8p1"), (-3.0, 8));
        assert_eq!(parse("0x1p-1074"), (f64::from_bits(1), 9));
        assert_eq!(parse("e"), (0.0, 0));
    }
}
