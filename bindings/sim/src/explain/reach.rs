//! Operands that reach outside their range of devices.

use rungvm::DeviceKind;
use rungvm_isa::fx::{Action, Base};
use rungvm_isa::layout::Element;

use super::ladder::Failed;

impl Failed<'_> {
    /// The first operand that has no room for even one value.
    pub fn any_stray_value(&self) -> Option<String> {
        (0..self.instruction.operands().len()).find_map(|position| {
            let devices = match self.instruction.operand(position).base {
                Base::Group(digits, _) => 4 * u32::from(digits),
                _ if self.first_element(position)?.area.unit() == 2 && self.is_wide(position) => 2,
                _ => 1,
            };
            self.stray(position, devices)
        })
    }

    /// An operand that needs this many bytes of RAM.
    pub fn stray_block(&self, position: usize, bytes: u32) -> Option<String> {
        self.stray(position, bytes.div_ceil(self.first_element(position)?.area.unit() as u32))
    }

    /// Where an operand starts before its index is added.
    fn first_element(&self, position: usize) -> Option<Element> {
        let device = self.instruction.operand(position).device()?;
        match self.instruction.row().action {
            Action::Contact(..) => device.bit().or(device.word()),
            _ => device.word().or(device.bit()),
        }
    }

    /// What is wrong with an operand of this many devices, unless its area holds them all.
    fn stray(&self, position: usize, devices: u32) -> Option<String> {
        let (operand, first) = (self.instruction.operand(position), self.first_element(position)?);
        let device = operand.device()?;
        let name = |number: i64| match device.kind() {
            kind @ (DeviceKind::X | DeviceKind::Y) => format!("{kind}{number:o}"),
            kind => format!("{kind}{number}"),
        };
        let whole = 0..first.area.capacity();
        let reach = if operand.index.is_some() { self.bounds.around(first) } else { whole.clone() };
        let number_of_first = i64::from(device.number()) - i64::from(first.index);
        let lowest = number_of_first + i64::from(reach.start);
        let highest = number_of_first + i64::from(reach.end) - 1;
        let start = i64::from(device.number()) + i64::from(self.index(operand));
        let (end, subject) = (start + i64::from(devices) - 1, self.with_index(operand));
        if reach != whole && (start < lowest || end > highest) {
            let stray = if start < lowest { start } else { end };
            let reached = if stray < 0 { format!("below {}", name(0)) } else { name(stray) };
            let (lowest, highest) = (name(lowest), name(highest));
            Some(format!("{subject} reaches {reached}, outside its bounds {lowest}-{highest}"))
        } else if start < lowest {
            Some(format!("{subject} reaches below {}", name(lowest)))
        } else if start > highest {
            Some(format!("{subject} reaches {}, past {}", name(start), name(highest)))
        } else if end > highest {
            let unit = if first.area.holds_bits() { "bits" } else { "words" };
            let (end, highest) = (name(end), name(highest));
            Some(format!("{subject} needs {devices} {unit}, and so reaches {end}, past {highest}"))
        } else {
            None
        }
    }
}
