//! A station's measuring: a reading in floats held against limits, and a correction in integers.

use super::station::Station;
use super::writer::{SCRATCH_FLAGS, SCRATCH_REGISTERS, Writer, off, on};
use crate::Condition::{Always, Compare};
use crate::Operator::{Add, Div, Mul};
use crate::Output::*;
use crate::Value::{Byte, D, K};
use crate::*;

const ABOVE: Bit = Bit::M(SCRATCH_FLAGS);
const BELOW: Bit = Bit::M(SCRATCH_FLAGS + 2);

pub fn write(writer: &mut Writer, station: &Station) {
    let raw = writer.registers(2);
    let reading = writer.registers(2);
    writer.rung(Always, [Move(Single, Byte(station.input(0)), raw)]);
    writer.rung(Always, [ToFloat { from: raw, to: reading }]);
    if station.has_extras() {
        display(writer, reading);
    }
    let too_high = limit(writer, reading, 180..250, ABOVE);
    let too_low = limit(writer, reading, 10..60, BELOW);
    let lamp = writer.output();
    writer.rung(on(too_high).or(on(too_low)).and(on(station.running)), [Out(lamp)]);
    correction(writer, station, raw, too_high);
}

fn display(writer: &mut Writer, reading: usize) {
    let [product, scaled, shown] = [2, 2, 1].map(|size| writer.registers(size));
    let [gain, span] = [20..100, 100..256].map(|range| writer.constant(range));
    let scale = [FloatProduct(D(reading), gain, product), FloatQuotient(D(product), span, scaled)];
    writer.rung(Always, scale);
    writer.rung(Always, [ToInteger { from: scaled, to: shown }]);
}

fn limit(writer: &mut Writer, reading: usize, range: std::ops::Range<i32>, outside: Bit) -> Bit {
    let limit = writer.constant(range);
    let alarm = writer.relay();
    writer.rung(Always, [FloatCompare { a: D(reading), b: limit, first_relay: SCRATCH_FLAGS }]);
    writer.each(outside, [Out(alarm)]);
    alarm
}

/// Turns the raw reading into the second head's working position.
fn correction(writer: &mut Writer, station: &Station, raw: usize, too_high: Bit) {
    let head = &station.heads[1];
    let [product, result] = [SCRATCH_REGISTERS, SCRATCH_REGISTERS + 4];
    let pulses_a_turn = writer.constant(400..10_000);
    let origin = writer.constant(5000..40_000);
    let pitch = station.has_extras().then(|| writer.setting(Double, 5..40));
    writer.rung(Always, [Compute(Double, Mul, D(raw), pulses_a_turn, product)]);
    let measured = writer.pulse(on(head.extended), false);
    writer.jump(off(measured), |writer| {
        let scale = match pitch {
            Some(pitch) => Compute(Double, Div, D(product), D(pitch), result),
            None => Compute(Single, Mul, D(raw), K(10), result),
        };
        writer.rung(Always, [scale, Compute(Double, Add, D(result), origin, product)]);
        let usable = Compare(Double, D(result), ">", K(0)).and(off(too_high));
        writer.rung(usable, [Move(Double, D(product), head.work_position)]);
    });
}
