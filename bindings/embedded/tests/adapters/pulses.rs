//! Pulses from a timer of 50 kHz.

use rungvm::hal::{PulseOutputs, Signal};
use rungvm_embedded::TimedPulses;

type Pulses = TimedPulses<2, 50_000>;

/// The level of Y1 at each tick.
fn levels(pulses: &Pulses, ticks: usize) -> Vec<bool> {
    let mut levels = Vec::new();
    for _ in 0..ticks {
        pulses.tick(|output, level| {
            assert_eq!(output, 1);
            levels.push(level);
        });
    }
    levels
}

fn rises(levels: &[bool]) -> usize {
    usize::from(levels[0]) + levels.windows(2).filter(|pair| *pair == [false, true]).count()
}

#[test]
fn a_second_has_as_many_pulses_as_the_rate_up_to_half_the_ticks() {
    for (hertz, wanted) in [(1, 1), (777, 777), (24_999, 24_999), (100_000, 25_000)] {
        let mut pulses = &Pulses::new();
        pulses.drive(1, Signal::Pulses { hertz, until: None });
        assert_eq!(
            (rises(&levels(pulses, 50_000)), pulses.pulses_sent(1)),
            (wanted, wanted as u32)
        );
    }
}

#[test]
fn it_stops_exactly_and_counts_a_pulse_that_is_cut_short() {
    let mut pulses = &Pulses::new();
    pulses.drive(1, Signal::Pulses { hertz: 3000, until: Some(10) });
    let sent = levels(pulses, 5000);
    assert_eq!((rises(&sent), sent.last(), pulses.pulses_sent(1)), (10, Some(&false), 10));

    pulses.drive(1, Signal::Pulses { hertz: 1000, until: None });
    while levels(pulses, 1) == [false] {}
    assert!(pulses.is_driving(1));
    pulses.drive(1, Signal::Off);
    assert_eq!((pulses.pulses_sent(1), pulses.is_driving(1)), (11, false));
    assert!(levels(pulses, 100).is_empty());
}

#[test]
fn pwm_is_on_for_its_share_of_each_period() {
    let mut pulses = &Pulses::new();
    pulses.drive(1, Signal::Pwm { on_us: 3000, period_us: 10_000 });
    let sent = levels(pulses, 50_000);
    assert_eq!((rises(&sent), sent.iter().filter(|&&on| on).count()), (100, 15_000));
    assert_eq!(pulses.pulses_sent(1), 0);
}
