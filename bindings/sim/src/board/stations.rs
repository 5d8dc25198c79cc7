//! A port that the project sets up is a real master. Any other is left to the hardware.

use std::task::Poll;

use rungvm::hal::{Request, StationError, Stations, Unavailable};

use super::Board;
use crate::host::Hardware;

impl<H: Hardware> Board<H> {
    fn stations_on(&mut self, port: u8) -> &mut dyn Stations {
        let others = self.hardware.other_stations().filter(|_| !self.master.has_port(port));
        others.unwrap_or(&mut *self.master)
    }
}

impl<H: Hardware> Stations for Board<H> {
    fn start(
        &mut self,
        port: u8,
        station: u8,
        request: Request,
        data: &[u16],
    ) -> Result<(), Unavailable> {
        self.stations_on(port).start(port, station, request, data)
    }

    fn enable(&mut self, port: u8, on: bool) {
        self.stations_on(port).enable(port, on);
    }

    fn enable_station(&mut self, port: u8, station: u8, on: bool) {
        self.stations_on(port).enable_station(port, station, on);
    }

    fn is_enabled(&mut self, port: u8, station: u8) -> bool {
        self.stations_on(port).is_enabled(port, station)
    }

    fn status(&mut self, port: u8, station: u8) -> Result<(), StationError> {
        self.stations_on(port).status(port, station)
    }

    fn poll(&mut self, port: u8, data: &mut [u16]) -> Poll<Result<(), StationError>> {
        self.stations_on(port).poll(port, data)
    }
}
