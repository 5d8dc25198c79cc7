//! Records of a run: changes of the outputs, and value change dumps.

use std::io::{self, Write};

use rungvm::{Device, DeviceKind};

use crate::board::TERMINALS;
use crate::value::View;
use crate::{Address, Simulator, Value};

/// Follows the output terminals from scan to scan.
#[derive(Clone, Debug)]
pub struct OutputChanges([bool; TERMINALS]);

impl Default for OutputChanges {
    fn default() -> Self {
        Self([false; TERMINALS])
    }
}

impl OutputChanges {
    /// The outputs that differ from the last call, and whether each is now on.
    pub fn since_last(&mut self, plc: &Simulator) -> Vec<(Device, bool)> {
        if self.0 == *plc.host.board.outputs() {
            return Vec::new();
        }
        let before = std::mem::replace(&mut self.0, *plc.host.board.outputs());
        let changed =
            (0..).zip(before.into_iter().zip(self.0)).filter(|(_, (was, now))| was != now);
        changed
            .filter_map(|(number, (_, now))| Some((Device::new(DeviceKind::Y, number)?, now)))
            .collect()
    }
}

fn kind(view: View) -> vcd::VarType {
    if view == View::Float { vcd::VarType::Real } else { vcd::VarType::Wire }
}

fn identifier(text: &str) -> String {
    text.replace(|character: char| !character.is_alphanumeric(), "_")
}

/// A device's label or comment, and then its address, which keeps two alike apart.
fn name_of(plc: &Simulator, address: &Address) -> Option<String> {
    let (names, operand) = (plc.program().outline().names(), plc.host.operand_of(address)?);
    let name = names.label_of(operand).or(names.comment_of(operand).map(str::to_owned))?;
    address.fixed.is_ok().then(|| identifier(&format!("{name} {address}")))
}

/// Writes a value change dump, which GTKWave and PulseView show.
pub struct Vcd<W: Write> {
    writer: vcd::Writer<W>,
    signals: Vec<(Address, View, vcd::IdCode, Option<Value>)>,
}

impl<W: Write> Vcd<W> {
    /// Starts a dump of these addresses. Strings are left out. Devices that have a label or a
    /// comment stand a second time under that, in the scope `names`.
    pub fn new(
        output: W,
        plc: &Simulator,
        addresses: impl IntoIterator<Item = Address>,
    ) -> io::Result<Self> {
        let (mut writer, mut signals) = (vcd::Writer::new(output), Vec::new());
        writer.timescale(1, vcd::TimescaleUnit::US)?;
        writer.add_module("plc")?;
        for address in addresses {
            let Some((_, view)) =
                plc.host.resolve(&address).ok().filter(|(_, view)| *view != View::Text)
            else {
                continue;
            };
            let id =
                writer.add_var(kind(view), view.bits(), &identifier(&address.to_string()), None)?;
            signals.push((address, view, id, None));
        }
        writer.upscope()?;
        let named: Vec<_> =
            signals.iter().filter_map(|it| Some((name_of(plc, &it.0)?, it))).collect();
        if !named.is_empty() {
            writer.add_module("names")?;
            for (name, &(_, view, id, _)) in named {
                writer.var_def(kind(view), view.bits(), id, &name, None)?;
            }
            writer.upscope()?;
        }
        writer.enddefinitions()?;
        Ok(Self { writer, signals })
    }

    /// Records what has changed.
    pub fn sample(&mut self, plc: &Simulator) -> io::Result<()> {
        let mut time = Some(plc.now().micros());
        for (address, view, id, last) in &mut self.signals {
            let value = plc.get(address).ok();
            if value == *last {
                continue;
            }
            time.take().map_or(Ok(()), |time| self.writer.timestamp(time))?;
            match value {
                Some(Value::Integer(bit)) if *view == View::BIT => {
                    self.writer.change_scalar(*id, bit != 0)?
                }
                Some(Value::Integer(number)) => {
                    let bits = (0..view.bits()).rev().map(|bit| (number >> bit & 1 != 0).into());
                    self.writer.change_vector(*id, bits)?;
                }
                Some(Value::Float(number)) => self.writer.change_real(*id, number)?,
                _ => {}
            }
            *last = value;
        }
        Ok(())
    }

    /// Marks the end of the run, and flushes.
    pub fn finish(mut self, plc: &Simulator) -> io::Result<()> {
        self.writer.timestamp(plc.now().micros().saturating_add(plc.period().micros()))?;
        self.writer.flush()
    }
}
