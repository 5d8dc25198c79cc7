//! A board that has every service. Each succeeds at once, so that little but the VM is counted.

use std::task::Poll;

use rungvm::hal::*;

const TABLE: &[u8] = b"name,weight,lot\r\nbolt,125,7\r\nwasher,40,12\r\nnut,61,3\r\n";
const TABLE_HANDLE: u32 = 1;
const PACKET: &[u8] = b"T=21.5\r\n";
/// The one window that never closes.
const LASTING_WINDOW: u16 = 9;

pub struct FullBoard {
    pub now_us: u64,
    pub inputs: [bool; workloads::INPUTS],
    outputs: [bool; workloads::OUTPUTS],
    file_position: usize,
    packet_position: usize,
}

impl Default for FullBoard {
    fn default() -> Self {
        Self {
            now_us: 0,
            inputs: [false; _],
            outputs: [false; _],
            file_position: 0,
            packet_position: 0,
        }
    }
}

impl FullBoard {
    fn milliseconds(&self) -> u32 {
        (self.now_us / 1000) as u32
    }
}

macro_rules! offer {
    ($($method:ident: $service:ident),*) => {
        $(fn $method(&mut self) -> Option<&mut dyn $service> { Some(self) })*
    };
}

impl Hal for FullBoard {
    fn now_us(&mut self) -> u64 {
        self.now_us
    }

    fn read_inputs(&mut self, inputs: &mut Inputs<'_>) {
        inputs.set_all(&self.inputs);
    }

    fn write_outputs(&mut self, outputs: &Outputs<'_>) {
        outputs.get_all(&mut self.outputs);
    }

    offer!(calendar: Calendar, pulse_inputs: PulseInputs, pulse_outputs: PulseOutputs);
    offer!(analog: Analog, modules: Modules, channels: Channels, stations: Stations);
    offer!(panel: Panel, files: Files);
}

impl Calendar for FullBoard {
    fn seconds(&mut self) -> i64 {
        1_700_000_000
    }

    fn set_seconds(&mut self, _: i64) {}
}

impl PulseInputs for FullBoard {
    fn edges(&mut self, _: u8, _: bool) -> u32 {
        self.milliseconds()
    }

    fn encoder(&mut self, _: u8) -> i32 {
        self.milliseconds() as i32
    }
}

impl PulseOutputs for FullBoard {
    fn drive(&mut self, _: u8, _: Signal) {}

    fn pulses_sent(&mut self, _: u8) -> u32 {
        self.milliseconds()
    }
}

impl Analog for FullBoard {
    fn read(&mut self, _: u8, _: u8) -> Result<i16, Unavailable> {
        Ok(123)
    }

    fn write(&mut self, _: u8, _: u8, _: i16) -> Result<(), Unavailable> {
        Ok(())
    }

    fn measure(&mut self, _: u8) -> Result<f32, Unavailable> {
        Ok(4.5)
    }

    fn trimmer(&mut self, _: u8) -> Result<u8, Unavailable> {
        Ok(123)
    }
}

impl Modules for FullBoard {
    fn read(&mut self, _: u8, _: u16) -> Result<i16, Unavailable> {
        Ok(123)
    }

    fn write(&mut self, _: u8, _: u16, _: i16) -> Result<(), Unavailable> {
        Ok(())
    }
}

fn drain(bytes: &mut dyn Iterator<Item = u8>) {
    bytes.for_each(drop);
}

impl Channels for FullBoard {
    fn send(&mut self, _: Channel, bytes: &mut dyn Iterator<Item = u8>) -> Result<(), Unavailable> {
        drain(bytes);
        Ok(())
    }

    /// A packet, its end, a pause, and then the same again.
    fn receive(&mut self, _: Channel) -> Option<Received> {
        let position = self.packet_position;
        self.packet_position = (position + 1) % (PACKET.len() + 2);
        let end = (position == PACKET.len()).then_some(Received::End);
        PACKET.get(position).map(|&byte| Received::Byte(byte)).or(end)
    }
}

impl Stations for FullBoard {
    fn start(&mut self, _: u8, _: u8, _: Request, _: &[u16]) -> Result<(), Unavailable> {
        Ok(())
    }

    fn poll(&mut self, _: u8, _: &mut [u16]) -> Poll<Result<(), StationError>> {
        Poll::Ready(Ok(()))
    }
}

impl Panel for FullBoard {
    fn request(&mut self, _: PanelRequest<'_>) -> Result<(), PanelError> {
        Ok(())
    }

    fn is_window_open(&mut self, screen: u16) -> bool {
        screen == LASTING_WINDOW
    }

    fn print(&mut self, bytes: &mut dyn Iterator<Item = u8>) -> Result<(), PanelError> {
        drain(bytes);
        Ok(())
    }

    fn save_recipe(
        &mut self,
        _: u16,
        bytes: &mut dyn Iterator<Item = u8>,
    ) -> Result<(), PanelError> {
        drain(bytes);
        Ok(())
    }

    fn load_recipe(
        &mut self,
        _: u16,
        length: usize,
        take: &mut dyn FnMut(&mut dyn Iterator<Item = u8>),
    ) -> Result<(), PanelError> {
        take(&mut std::iter::repeat_n(7, length));
        Ok(())
    }

    fn start_program(&mut self, _: &[u8]) -> Result<u16, PanelError> {
        Ok(1)
    }

    fn poll_program(&mut self, _: u16) -> Poll<u16> {
        Poll::Ready(0)
    }
}

/// Every file is the one table, which starts again after its end.
impl Files for FullBoard {
    fn open(&mut self, _: &[u8], _: FileMode) -> Result<(u32, u32), FileError> {
        Ok((TABLE_HANDLE, TABLE.len() as u32))
    }

    fn read(&mut self, _: u32, bytes: &mut [u8]) -> Result<usize, FileError> {
        let rest = TABLE.get(self.file_position..).unwrap_or_default();
        let count = rest.len().min(bytes.len());
        bytes[..count].copy_from_slice(&rest[..count]);
        self.file_position = if count == 0 { 0 } else { self.file_position + count };
        Ok(count)
    }

    fn write(&mut self, _: u32, _: &[u8]) -> Result<(), FileError> {
        Ok(())
    }

    fn close(&mut self, _: u32) -> Result<(), FileError> {
        Ok(())
    }

    fn seek(&mut self, _: u32, position: u32) -> Result<(), FileError> {
        self.file_position = position as usize;
        Ok(())
    }

    fn delete(&mut self, _: &[u8]) -> Result<(), FileError> {
        Ok(())
    }

    fn rename(&mut self, _: &[u8], _: &[u8]) -> Result<(), FileError> {
        Ok(())
    }

    fn make_folder(&mut self, _: &[u8]) -> Result<(), FileError> {
        Ok(())
    }

    fn volume(&mut self, _: u16) -> Result<Volume, FileError> {
        Ok(Volume::default())
    }
}
