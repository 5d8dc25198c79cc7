//! What the program itself reads and writes: UART 3 and, with `full`, a modem on UART 4.

use rungvm::hal::Channels;
use rungvm::{Image, Vm};
use rungvm_embedded::{Buffered, Line, Peripheral};
#[cfg(feature = "full")]
use rungvm_embedded::{Modem, WithSms};
use rungvm_firmware::uart;

#[cfg(feature = "full")]
pub struct ProgramChannels(WithSms<Line<Buffered>, Buffered>);
#[cfg(not(feature = "full"))]
pub struct ProgramChannels(Line<Buffered>);

impl ProgramChannels {
    pub fn open() -> Self {
        let uart = uart::open::<3>(115_200);
        cfg_select! {
            feature = "full" => {
                Self(WithSms { others: uart, modem: Modem::new(uart::open::<4>(115_200)) })
            }
            _ => Self(uart),
        }
    }
}

impl Peripheral for ProgramChannels {
    /// The project chooses the UART's speed.
    fn configure(&mut self, image: &Image<'_>) {
        let uart = cfg_select! { feature = "full" => &mut self.0.others, _ => &mut self.0 };
        *uart = uart::open::<3>(image.uart_format().baud);
    }

    fn run(&mut self, vm: &mut Vm<'_>) {
        self.0.run(vm);
    }

    fn channels(&mut self) -> Option<&mut dyn Channels> {
        Some(&mut self.0)
    }
}
