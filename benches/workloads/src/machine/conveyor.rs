//! A station's conveyor and gate, drawn as ladder: seal-ins, interlocks and branches.

use super::station::Station;
use super::writer::{Writer, off, on};
use crate::Output::*;
use crate::*;

pub fn write(writer: &mut Writer, station: &Station) {
    let [forward, backward, gate_up, gate_down] = [(); 4].map(|()| writer.output());
    let [enabled, loading, unloading] = [(); 3].map(|()| writer.relay());
    let [entry, exit, top, bottom, button] = [(); 5].map(|()| station.any_input(writer));
    let [first, second] = &station.heads;

    let sealed = on(station.running).or(on(enabled));
    writer.rung(sealed.and(off(station.manual)), [Out(enabled)]);
    let clear = on(first.retracted).and(on(first.settled)).or(on(second.retracted).and(off(exit)));
    writer.rung(on(entry).or(on(forward)).and(clear).and(off(backward)), [Out(forward)]);
    let rejected = on(unloading).and(on(exit)).or(on(backward).and(off(entry)));
    writer.rung(rejected.and(on(enabled)).and(off(forward)), [Out(backward)]);

    let pressed = writer.rise_of(button);
    let gate = [
        Branch::new([pressed, off(unloading)], [Set(loading)]),
        Branch::new([on(loading), off(top), off(gate_down)], [Set(gate_up)]),
        Branch::new([on(top)], [Reset(gate_up)]),
        Branch::new([on(loading), on(top)], [Reset(loading), Set(unloading)]),
    ];
    writer.branches(on(enabled), gate);
    let close = [
        Branch::new([off(bottom), off(gate_up)], [Set(gate_down)]),
        Branch::new([on(bottom)], [Reset(gate_down)]),
        Branch::new([on(exit), on(gate_down)], [Reset(gate_up)]),
        Branch::new([on(bottom), off(gate_down)], [Reset(unloading)]),
    ];
    writer.branches(on(enabled).and(on(unloading)), close);
}
