//! Reading inputs and writing outputs in the middle of a scan.

use rungvm_isa::layout::Area;

use crate::hal::Inputs;
use crate::machine::Machine;
use crate::machine::fault::Cause;
use crate::machine::flaw::Rule;
use crate::machine::memory::copy;
use crate::machine::special::{INPUT_FILTER_MS, OUTPUTS_OFF};
use crate::routines::{Call, Outcome};

/// REF.
pub(crate) fn terminals(call: &mut Call<'_, '_>) -> Outcome {
    let (first, count) = (call.element(0)?, call.number(1, 8..=256)? as u16);
    Rule::MultipleOfEight.check(0, first.index % 8 == 0)?;
    Rule::MultipleOfEight.check(1, count % 8 == 0)?;
    if first.index + count > 256 {
        return Err(Cause::short_of(count.into()).of_operand(0));
    }
    let last = first.index + count - 1;
    if first.area == Area::Input {
        call.machine.read_some_inputs(first.index, last);
    } else {
        call.machine.write_some_outputs(first.index, last);
    }
    Ok(())
}

/// Writes the output with the given number.
#[cfg(feature = "script")]
pub(crate) fn one_output(call: &mut Call<'_, '_>) -> Outcome {
    let output = call.count(0)? as u16;
    call.machine.write_some_outputs(output, output);
    Ok(())
}

/// REFF.
pub(crate) fn filtered_inputs(call: &mut Call<'_, '_>) -> Outcome {
    let filter_ms = call.number(0, 0..=60)?;
    let usual_ms = call.memory.word(INPUT_FILTER_MS);
    call.memory.set_word(INPUT_FILTER_MS, filter_ms as i16);
    call.machine.read_some_inputs(0, 0o17);
    call.memory.set_word(INPUT_FILTER_MS, usual_ms);
    Ok(())
}

impl Machine<'_> {
    fn read_some_inputs(&mut self, first: u16, last: u16) {
        let cells = self.memory.range(Area::Input, first, last);
        self.hal.read_inputs(&mut Inputs { first: first.into(), cells, memory: &self.memory });
    }

    fn write_some_outputs(&mut self, first: u16, last: u16) {
        if !self.memory.bit(OUTPUTS_OFF) {
            copy(
                self.memory.range(Area::Output, first, last),
                self.memory.range(Area::Terminal, first, last),
            );
            self.write_outputs(Area::Terminal);
        }
    }

    /// Notes what the terminals show, so that REF can change some and leave the others.
    pub fn remember_terminals(&self, shown: Option<Area>) {
        let terminals = self.memory.area(Area::Terminal);
        match shown {
            Some(area) => copy(self.memory.area(area), terminals),
            None => crate::machine::memory::clear(terminals),
        }
    }
}
