//! Floats to and from decimal digits.
//!
//! Those of `core` take 25 KiB of flash and 2 KiB of stack, and link panics. These work in doubles,
//! so they can differ from them only within about 10^-15 of halfway between two floats.

/// `value` times ten to this power.
fn scaled(value: f64, exponent: i32) -> f64 {
    // Beyond 10^100, every float is zero or infinite anyway.
    let scale = (0..exponent.unsigned_abs().min(100)).fold(1.0, |scale, _| 10.0 * scale);
    if exponent < 0 { value / scale } else { value * scale }
}

/// The fewest digits that read back as the size of a finite float, and the power of ten of the last.
pub(super) fn shortest(value: f32) -> (u32, i32) {
    let size = f64::from(value.abs());
    if size == 0.0 {
        return (0, 0);
    }
    // The power of two times log 2, rounded up: at or above the first digit.
    let first = ((((size.to_bits() >> 52) as i32 - 1022) * 77) >> 8) + 1;
    let mut candidates = (first - 11..=first).rev().flat_map(|exponent| {
        let nearest = (scaled(size, -exponent) + 0.5) as u32;
        // Below a power of two the floats are closer, so the nearest may miss where the next hits.
        [(nearest, exponent), (nearest.saturating_add(1), exponent)]
    });
    let reads_back =
        |&(digits, exponent): &(u32, i32)| scaled(digits.into(), exponent) as f32 == value.abs();
    candidates.find(reads_back).unwrap_or((0, 0))
}

/// Reads a number such as `-12.5` or `.5e3`.
pub(super) fn parse(text: &[u8]) -> Option<f32> {
    let (is_negative, text) = signed(text);
    let mut parts = text.splitn(2, |&byte| byte == b'e' || byte == b'E');
    let (number, power) = (parts.next()?, parts.next().unwrap_or(b"0"));
    let mut parts = number.splitn(2, |&byte| byte == b'.');
    let (whole, fraction) = (parts.next()?, parts.next().unwrap_or_default());
    let (power_is_negative, power) = signed(power);
    let are_digits =
        [whole, fraction, power].iter().all(|part| part.iter().all(u8::is_ascii_digit));
    if !are_digits || power.is_empty() || whole.len() + fraction.len() == 0 {
        return None;
    }

    let power =
        power.iter().fold(0, |power, digit| (10 * power + i32::from(digit - b'0')).min(9999));
    let mut exponent = if power_is_negative { -power } else { power } - fraction.len() as i32;
    let mut digits = 0u64;
    for digit in whole.iter().chain(fraction) {
        if digits < u64::MAX / 100 {
            digits = 10 * digits + u64::from(digit - b'0');
        } else {
            exponent += 1;
        }
    }
    let size = scaled(digits as f64, exponent) as f32;
    Some(if is_negative { -size } else { size })
}

fn signed(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use std::format;

    use super::{parse, shortest};

    #[test]
    fn both_ways_agree_with_core() {
        let spread = (1..100_000u32).map(|step| step.wrapping_mul(0x9E37_79B9) >> 1);
        let powers_of_two = (1..255).map(|exponent| exponent << 23);
        let floats = spread.chain(powers_of_two).chain(0..100).map(f32::from_bits);
        let short = (1..20_000).map(|hundredths| hundredths as f32 / 100.0);
        for value in floats.chain(short).filter(|value| value.is_finite()) {
            let (digits, exponent) = shortest(value);
            let ours: Option<f64> = format!("{digits}e{exponent}").parse().ok();
            assert_eq!(ours, format!("{value}").parse().ok());
            for text in [format!("{value}"), format!("{value:e}"), format!("-{value:.50}")] {
                assert_eq!(parse(text.as_bytes()), text.parse().ok(), "{text}");
            }
        }
    }

    #[test]
    fn it_takes_what_core_takes() {
        let texts = ["", ".", "1.", ".5", "+1", "-", "1e", "1e+2", "1E-2", "e5", "1.2.3", "1e2e3"];
        for text in texts.into_iter().chain(["1e99999999999", "1e-99999999999", "0e999", "1 2"]) {
            assert_eq!(parse(text.as_bytes()), text.parse().ok(), "{text}");
        }
    }
}
