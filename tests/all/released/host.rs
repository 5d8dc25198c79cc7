//! The routines of format 1 whose work no scenario can see, since the simulated board sends at
//! once, starts no program and shows its outputs only between scans.

use std::task::Poll;

use rungvm::hal::{Channel, Channels, Panel, PanelError, PanelRequest, Received, Unavailable};
use rungvm::{Hal, Inputs, Outputs, Value, Vm};

use crate::support::{power_on, root};

const JOB: u16 = 41;

/// A host whose packet is on its way, and whose program runs, until `is_done`.
#[derive(Default)]
struct SlowHost {
    is_done: bool,
    levels_of_y2: Vec<bool>,
}

impl Hal for SlowHost {
    fn now_us(&mut self) -> u64 {
        0
    }

    fn read_inputs(&mut self, _: &mut Inputs<'_>) {}

    fn write_outputs(&mut self, outputs: &Outputs<'_>) {
        self.levels_of_y2.push(outputs.get(2));
    }

    fn channels(&mut self) -> Option<&mut dyn Channels> {
        Some(self)
    }

    fn panel(&mut self) -> Option<&mut dyn Panel> {
        Some(self)
    }
}

impl Channels for SlowHost {
    fn send(&mut self, _: Channel, _: &mut dyn Iterator<Item = u8>) -> Result<(), Unavailable> {
        Ok(())
    }

    fn is_sending(&mut self, channel: Channel) -> bool {
        channel == Channel::Uart && !self.is_done
    }

    fn receive(&mut self, _: Channel) -> Option<Received> {
        None
    }
}

impl Panel for SlowHost {
    fn request(&mut self, _: PanelRequest<'_>) -> Result<(), PanelError> {
        Err(PanelError::Failed)
    }

    fn start_program(&mut self, command: &[u8]) -> Result<u16, PanelError> {
        assert_eq!(command, b"job.exe");
        Ok(JOB)
    }

    fn poll_program(&mut self, number: u16) -> Poll<u16> {
        assert_eq!(number, JOB);
        if self.is_done { Poll::Ready(77) } else { Poll::Pending }
    }
}

fn stored_program() -> Vm<'static> {
    power_on(&std::fs::read(root().join("tests/released/image-1/host.rvm")).unwrap())
}

/// What a variable holds while the host is busy, and once it is done.
fn before_and_after(name: &str) -> [Value; 2] {
    let mut vm = stored_program();
    let mut host = SlowHost::default();
    [false, true].map(|is_done| {
        host.is_done = is_done;
        for _ in 0..3 {
            vm.scan(&mut host).unwrap();
        }
        vm.get(vm.find(name).unwrap()).unwrap()
    })
}

#[test]
fn the_sent_event_waits_for_the_channel() {
    assert_eq!(before_and_after("sent"), [0, 1].map(Value::Integer));
}

#[test]
fn a_macro_waits_for_its_program_and_takes_the_exit_code() {
    assert_eq!(before_and_after("$U10"), [0, 77].map(Value::Integer));
    assert_eq!(before_and_after("$U11"), [0, 1].map(Value::Integer));
}

#[test]
fn a_relay_is_written_in_the_middle_of_a_scan() {
    let mut host = SlowHost::default();
    stored_program().scan(&mut host).unwrap();
    assert_eq!(host.levels_of_y2, [true, false, false]);
}
