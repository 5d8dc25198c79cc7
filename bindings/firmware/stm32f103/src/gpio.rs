//! The terminals. The HAL gives each pin a type of its own, so those of a table go by its registers.

use core::convert::Infallible;

use embedded_hal::digital::{ErrorType, InputPin, OutputPin};
use rungvm_embedded::{FilteredPins, Pins, TimedPulses};
use stm32f1xx_hal::pac::{self, AFIO, GPIOA, GPIOC, GPIOD, GPIOE, TIM2, gpioa, interrupt};
use stm32f1xx_hal::rcc::{Enable, Rcc};
use stm32f1xx_hal::timer::{Event, Timer};

use crate::wiring::{INPUTS, INPUTS_ARE_ON_WHEN_LOW, OUTPUTS, PULSE_OUTPUTS};

/// So pulses reach 25 kHz.
const TICK_HERTZ: u32 = 50_000;
const PORT_BYTES: usize = 0x400;
// A pin's four bits of configuration.
const PULLED_INPUT: u32 = 0b1000;
const OUTPUT: u32 = 0b0010;
/// Frees PA15, PB3 and PB4, and keeps SWD.
const WITHOUT_JTAG: u8 = 0b010;

type Pulses = TimedPulses<PULSE_OUTPUTS, TICK_HERTZ>;
pub type Terminals = FilteredPins<Input, Output, { INPUTS.len() }, { OUTPUTS.len() }>;

static PULSES: Pulses = Pulses::new();

#[derive(Clone, Copy)]
pub struct Pin {
    port: u8,
    number: u8,
}

macro_rules! ports {
    ($($name:ident = $port:literal),*) => {$(
        #[allow(dead_code, reason = "a board may not use this port")]
        pub const fn $name(number: u8) -> Pin {
            assert!(number < 16);
            Pin { port: $port, number }
        }
    )*};
}
ports!(pa = 0, pb = 1, pc = 2, pd = 3, pe = 4);

impl Pin {
    fn port(self) -> &'static gpioa::RegisterBlock {
        // SAFETY: The ports have one layout, and follow each other in the address space.
        unsafe { &*GPIOA::ptr().byte_add(PORT_BYTES * usize::from(self.port)) }
    }

    fn set_mode(self, mode: u32) {
        let register = self.port().crl().as_ptr().wrapping_add(usize::from(self.number / 8));
        let shift = 4 * (self.number % 8);
        // SAFETY: CRH follows CRL, and no interrupt configures a pin.
        unsafe {
            register.write_volatile(register.read_volatile() & !(0xF << shift) | mode << shift)
        };
    }

    pub fn make_output(self) {
        self.drive(false);
        self.set_mode(OUTPUT);
    }

    /// Of an input, this chooses its pull.
    pub fn drive(self, is_high: bool) {
        let bit = if is_high { self.number } else { self.number + 16 };
        // SAFETY: Any bits are valid, and they change no other pin.
        self.port().bsrr().write(|pins| unsafe { pins.bits(1 << bit) });
    }
}

/// Sets the pins up, with the outputs off. Ports A and B must be on already.
pub fn terminals(rcc: &mut Rcc) -> Terminals {
    GPIOC::enable(rcc);
    GPIOD::enable(rcc);
    GPIOE::enable(rcc);
    AFIO::enable(rcc);
    // SAFETY: Nothing else here remaps a pin, and this is a valid setting.
    unsafe { AFIO::steal().mapr().write(|bits| bits.swj_cfg().bits(WITHOUT_JTAG)) };
    for pin in INPUTS {
        pin.drive(INPUTS_ARE_ON_WHEN_LOW);
        pin.set_mode(PULLED_INPUT);
    }
    OUTPUTS.into_iter().for_each(Pin::make_output);
    let outputs = core::array::from_fn(|number| Output { number: number as u8 });
    Pins::new(crate::clock::now_us, INPUTS.map(Input), outputs).filtered()
}

pub fn turn_outputs_off() {
    OUTPUTS.iter().for_each(|pin| pin.drive(false));
}

pub fn start_pulses(timer: TIM2, rcc: &mut Rcc) -> &'static Pulses {
    let counts = rcc.clocks.pclk1_tim().raw() / TICK_HERTZ;
    // On its own oscillator, the core would do little but serve the interrupt.
    if counts >= 500 {
        let mut timer = Timer::new(timer, rcc).counter_hz();
        timer.start_raw(0, (counts - 1) as u16);
        timer.listen(Event::Update);
        // SAFETY: No critical section here relies on masking a single interrupt.
        unsafe { pac::NVIC::unmask(pac::Interrupt::TIM2) };
    }
    &PULSES
}

#[interrupt]
fn TIM2() {
    // SAFETY: Only this interrupt uses the timer, once it has started.
    unsafe { TIM2::steal() }.sr().write(|flags| flags.uif().clear_bit());
    PULSES.tick(|number, level| OUTPUTS.get(number).into_iter().for_each(|pin| pin.drive(level)));
}

pub struct Input(Pin);

impl ErrorType for Input {
    type Error = Infallible;
}

impl InputPin for Input {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        let is_high = self.0.port().idr().read().bits() >> self.0.number & 1 != 0;
        Ok(is_high != INPUTS_ARE_ON_WHEN_LOW)
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        self.is_high().map(|is_high| !is_high)
    }
}

pub struct Output {
    number: u8,
}

impl Output {
    fn drive(&self, on: bool) -> Result<(), Infallible> {
        let number = usize::from(self.number);
        if let Some(pin) = OUTPUTS.get(number).filter(|_| !PULSES.is_driving(number)) {
            pin.drive(on);
        }
        Ok(())
    }
}

impl ErrorType for Output {
    type Error = Infallible;
}

impl OutputPin for Output {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.drive(false)
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.drive(true)
    }
}
