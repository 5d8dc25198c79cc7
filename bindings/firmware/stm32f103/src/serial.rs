//! The three USARTs, buffered under interrupts, with eight data bits and no parity.

use rungvm::{Parity, SerialFormat};
use rungvm_embedded::{Buffered, Line, NbHalves, SerialBuffer};
use stm32f1xx_hal::gpio::{PA2, PA3, PA9, PA10, PB10, PB11};
use stm32f1xx_hal::pac::{self, GPIOA, GPIOB, USART1, USART2, USART3, interrupt};
use stm32f1xx_hal::prelude::*;
use stm32f1xx_hal::rcc::Rcc;
use stm32f1xx_hal::serial::{Event, Rx, Serial, Tx};

use crate::gpio::Pin;
use crate::wiring;

/// A serial port of the board.
#[derive(Clone, Copy)]
pub struct Port {
    pub usart: Usart,
    pub baud: u32,
    /// A pin that is high while the port sends.
    pub rs485_driver: Option<Pin>,
}

const PORTS: &[Port] = cfg_select! {
    feature = "rc" => &[wiring::LINK, wiring::PROGRAMMING, wiring::MASTER],
    _ => &[wiring::LINK],
};

const fn port_on(usart: Usart) -> Option<Port> {
    let mut rest = PORTS;
    while let [port, later @ ..] = rest {
        if port.usart as u8 == usart as u8 {
            return Some(*port);
        }
        rest = later;
    }
    None
}

macro_rules! usarts {
    ($($name:ident: $usart:ident, $field:ident = ($tx:ty, $rx:ty), $buffer:ident;)*) => {
        /// A USART, by its pins for sending and receiving.
        #[derive(Clone, Copy)]
        #[allow(clippy::enum_variant_names, reason = "they read as in the table")]
        pub enum Usart { $($name,)* }

        /// The pins of those that have not been opened.
        pub struct Usarts { $($field: Option<($tx, $rx)>,)* }

        impl Usarts {
            /// Inlined, so that a USART that the board does not use costs nothing.
            #[inline(always)]
            pub fn open(&mut self, port: Port, rcc: &mut Rcc) -> Option<Line<Buffered>> {
                port.rs485_driver.into_iter().for_each(Pin::make_output);
                let buffered = match port.usart {$(
                    Usart::$name => {
                        // SAFETY: Its pins can be taken only once, and so can it.
                        let (pins, usart) = (self.$field.take()?, unsafe { $usart::steal() });
                        let mut serial: Serial<_> = usart.serial(pins, port.baud.bps(), rcc);
                        serial.listen(Event::Rxne);
                        let (tx, rx) = serial.split();
                        let buffered = $buffer.attach(NbHalves(tx, rx), |is_sending| {
                            let port = const { port_on(Usart::$name) };
                            if let Some(driver) = port.and_then(|port| port.rs485_driver) {
                                driver.drive(is_sending);
                            }
                            // The HAL has no event for the end of the last bit.
                            // SAFETY: This runs in a critical section.
                            let usart = unsafe { $usart::steal() };
                            usart.cr1().modify(|_, bits| bits.tcie().bit(is_sending));
                        });
                        // SAFETY: No critical section here relies on masking a single interrupt.
                        unsafe { pac::NVIC::unmask(pac::Interrupt::$usart) };
                        buffered
                    }
                )*};
                let format = SerialFormat::new(port.baud, Parity::None, 1);
                Some(Line::new(buffered, format, crate::clock::now_us))
            }
        }

        $(
            static $buffer: SerialBuffer<NbHalves<Tx<$usart>, Rx<$usart>>> = SerialBuffer::new();

            #[interrupt]
            fn $usart() {
                if const { port_on(Usart::$name).is_some() } {
                    $buffer.exchange();
                }
            }
        )*
    };
}

usarts! {
    OnPa9Pa10: USART1, first = (PA9, PA10), FIRST_BUFFER;
    OnPa2Pa3: USART2, second = (PA2, PA3), SECOND_BUFFER;
    OnPb10Pb11: USART3, third = (PB10, PB11), THIRD_BUFFER;
}

impl Usarts {
    /// Turns ports A and B on.
    pub fn new(port_a: GPIOA, port_b: GPIOB, rcc: &mut Rcc) -> Self {
        let (a, b) = (port_a.split(rcc), port_b.split(rcc));
        Self {
            first: Some((a.pa9, a.pa10)),
            second: Some((a.pa2, a.pa3)),
            third: Some((b.pb10, b.pb11)),
        }
    }
}
