//! The HAL's flash writer, as a controller. The core stands still while it works: up to 40 ms a page.

use rungvm_embedded::FlashController;
use stm32f1xx_hal::flash::{FLASH_START, FlashSize, FlashWriter, Parts, SectorSize};

const PAGE: SectorSize = if cfg!(feature = "rc") { SectorSize::Sz2K } else { SectorSize::Sz1K };
const SIZE: FlashSize = if cfg!(feature = "rc") { FlashSize::Sz256K } else { FlashSize::Sz64K };

pub struct Controller(pub Parts);

impl Controller {
    fn writer(&mut self) -> FlashWriter<'_> {
        self.0.writer(PAGE, SIZE)
    }
}

impl FlashController for Controller {
    const PAGE_BYTES: usize = 1024 * PAGE as usize;
    const WORD_BYTES: usize = 2;

    fn erase(&mut self, address: usize) -> bool {
        self.writer().page_erase(address as u32 - FLASH_START).is_ok()
    }

    fn write(&mut self, address: usize, word: &[u8]) -> bool {
        self.writer().write(address as u32 - FLASH_START, word).is_ok()
    }
}
