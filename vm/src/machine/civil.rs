//! The date and time of a moment.

/// 9999-12-31 23:59:59.
const LATEST: i64 = 253_402_300_799;

/// Year, month, day, hour, minute and second, of seconds since 1970 that are held within 9999.
///
/// This is Howard Hinnant's `civil_from_days`. That of `datealgo` links a panic when built for size.
pub(crate) fn date_time(seconds: i64) -> (i32, u8, u8, u8, u8, u8) {
    let seconds = seconds.clamp(0, LATEST) as u64;
    let (days, time) = ((seconds / 86_400) as u32, (seconds % 86_400) as u32);
    // Years start in March, so that a leap day comes last, and repeat in eras of 400.
    let (era, of_era) = ((days + 719_468) / 146_097, (days + 719_468) % 146_097);
    let year = (of_era - of_era / 1460 + of_era / 36_524 - of_era / 146_096) / 365;
    let of_year = of_era - (365 * year + year / 4 - year / 100);
    let from_march = (5 * of_year + 2) / 153;
    let (month, day) = ((from_march + 2) % 12 + 1, of_year - (153 * from_march + 2) / 5 + 1);
    let year = 400 * era + year + u32::from(month <= 2);
    let (hour, minute, second) = (time / 3600, time / 60 % 60, time % 60);
    (year as i32, month as u8, day as u8, hour as u8, minute as u8, second as u8)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_day_is_datealgos() {
        for seconds in (0..=super::LATEST).step_by(86_399) {
            assert_eq!(super::date_time(seconds), datealgo::secs_to_datetime(seconds));
        }
    }
}
