//! Durations as users write and read them: `90s`, `10m`, `4h`, `2d`.

use std::time::Duration;

const UNITS: [(&str, f64); 5] =
    [("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0), ("d", 86_400.0)];
const LONGEST_SECONDS: f64 = 3650.0 * 86_400.0;

/// Parses a positive number with a unit; made for clap's `value_parser`.
pub fn parse(text: &str) -> Result<Duration, String> {
    let text = text.trim().to_ascii_lowercase();
    let seconds = UNITS
        .iter()
        .find_map(|(unit, scale)| {
            Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * scale)
        })
        .ok_or("write a number and a unit, such as 0.5s, 90s, 10m, 4h or 2d")?;
    if (0.001..=LONGEST_SECONDS).contains(&seconds) {
        Ok(Duration::from_secs_f64(seconds))
    } else {
        Err("give a time between 1ms and 3650d".into())
    }
}

/// A rounded form for people, such as `0.25s`, `3m 20s` or `2d 4h`.
pub fn human(duration: Duration) -> String {
    let exact = duration.as_secs_f64();
    let whole = exact.round() as u64;
    let two_units = |large: u64, large_unit: &str, small: u64, small_unit: &str| match small {
        0 => format!("{large}{large_unit}"),
        _ => format!("{large}{large_unit} {small}{small_unit}"),
    };
    match whole {
        0..10 => format!("{}s", (exact * 100.0).round() / 100.0),
        10..60 => format!("{whole}s"),
        60..3600 => two_units(whole / 60, "m", whole % 60, "s"),
        3600..86_400 => two_units(whole / 3600, "h", whole % 3600 / 60, "m"),
        _ => two_units(whole / 86_400, "d", whole % 86_400 / 3600, "h"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::{damaged, seeded};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_damaged_duration_is_sensible_or_refused(text in damaged("1.5e2m")) {
            let seconds = parse(&String::from_utf8_lossy(&text)).map(|time| time.as_secs_f64());
            prop_assert!(seconds.ok().is_none_or(|s| (0.001..=LONGEST_SECONDS).contains(&s)));
        }
    }

    #[test]
    fn reads_every_unit_and_refuses_the_rest() {
        for (text, seconds) in [("50ms", 0.05), ("90s", 90.0), ("1.5M", 90.0), ("2d", 172_800.0)] {
            assert_eq!(parse(text), Ok(Duration::from_secs_f64(seconds)));
        }
        for text in ["", "10", "0s", "-1s", "nans", "infh", "1e99d", "4 weeks"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn prints_two_units_at_most() {
        for (seconds, text) in [(0.254, "0.25s"), (59.6, "1m"), (200.0, "3m 20s"), (9e4, "1d 1h")] {
            assert_eq!(human(Duration::from_secs_f64(seconds)), text);
        }
    }
}
