//! The polling table of one port: which row goes next.
//!
//! A station that does not answer holds the line for a whole time-out. So the others go first after
//! each one, and a row that has run out of tries is only probed, with rests in between.

use crate::link::Config;
use crate::link::config::StoredPoll;
use crate::{DeviceKind, Vm};

/// The rows that one port serves.
const MAX_ROWS: usize = 32;
/// A rest doubles from one time-out to this many.
const LONGEST_REST_TIMEOUTS: u8 = 8;
const LONGEST_REST_US: u64 = 10_000_000;

/// A bit for each row.
type Set = u32;

/// The polls of one port, as the image has them.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    polls: &'a [StoredPoll],
    port: u8,
}

impl<'a> Rows<'a> {
    pub fn of(vm: Option<&Vm<'a>>, port: u8) -> Self {
        let config = vm.and_then(|vm| Config::of(vm.image()).ok());
        Self { polls: config.map_or(&[], |config| config.polls), port }
    }

    pub fn iter(self) -> impl Iterator<Item = (usize, &'a StoredPoll)> + Clone {
        self.polls.iter().filter(move |poll| poll.port == self.port).take(MAX_ROWS).enumerate()
    }

    fn those(self, is_wanted: &dyn Fn(usize, &StoredPoll) -> bool) -> Set {
        self.iter().fold(0, |set, (row, poll)| set | Set::from(is_wanted(row, poll)) << row)
    }

    fn all(self) -> Set {
        self.those(&|_, _| true)
    }

    fn of_station(self, station: u8) -> Set {
        self.those(&|_, poll| poll.station == station)
    }

    fn writes(self) -> Set {
        self.those(&|_, poll| poll.is_write())
    }
}

fn has(set: Set, row: usize) -> bool {
    set & only(row) != 0
}

fn only(row: usize) -> Set {
    1 << (row % MAX_ROWS)
}

/// A row that has the line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    pub row: usize,
    pub poll: StoredPoll,
    /// Its messages that have had no reply so far.
    pub misses: u8,
    /// Whether the table keeps the line for another row.
    pub is_favoured: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Table {
    /// When each row was last started, in milliseconds that wrap.
    polled_ms: [u32; MAX_ROWS],
    misses: [u8; MAX_ROWS],
    /// Due whatever the time.
    owed: Set,
    /// Writes that go before all else, because the outputs have gone off.
    urgent: Set,
    /// Writes that have not been acknowledged since then.
    unconfirmed: Set,
    /// Of stations that may yet answer a request which has timed out.
    overdue: Set,
    /// Urgent writes whose first acknowledgement may be such an answer, and which go out twice.
    doubted: Set,
    /// Of stations whose latest message was answered.
    answering: Set,
    /// Each of these gets a turn before a time-out is risked again.
    favoured: Set,
    /// Out of tries, and only probed.
    silent: Set,
    next_row: usize,
    last_probed_station: u8,
    rest_until_us: u64,
    /// The length of the latest rest.
    rest_timeouts: u8,
    /// Whether the program has used the port since the latest probe.
    pub has_program_asked: bool,
}

impl Table {
    pub fn new() -> Self {
        Self { owed: Set::MAX, ..Self::default() }
    }

    pub fn owe_all(&mut self) {
        self.owed = Set::MAX;
    }

    pub fn owe(&mut self, row: usize) {
        self.owed |= only(row);
    }

    pub fn has_paid_all(&self, rows: Rows<'_>) -> bool {
        self.owed & rows.all() == 0
    }

    /// Without `has_numbers`, replies do not say which request they are for.
    pub fn hurry_writes(&mut self, has_numbers: bool) {
        (self.urgent, self.unconfirmed) = (Set::MAX, Set::MAX);
        self.doubted = if has_numbers { 0 } else { self.overdue };
    }

    pub fn is_in_a_hurry(&self, rows: Rows<'_>) -> bool {
        self.urgent != 0 && self.urgent & rows.writes() != 0
    }

    pub fn is_confirmed(&self, row: usize) -> bool {
        !has(self.unconfirmed, row)
    }

    /// Whether a station has no row left that is not out of tries.
    pub fn has_given_up(&self, rows: Rows<'_>, station: u8) -> bool {
        rows.of_station(station) & !self.silent == 0
    }

    pub fn is_silent(&self, row: usize) -> bool {
        has(self.silent, row)
    }

    /// Whether a time-out keeps anybody waiting.
    pub fn is_shared(&self) -> bool {
        self.answering != 0 || self.has_program_asked
    }

    pub fn end_rest(&mut self) {
        (self.rest_until_us, self.rest_timeouts) = (0, 0);
    }

    fn retrying(&self, rows: Rows<'_>) -> Set {
        rows.those(&|row, _| self.misses.get(row) != Some(&0))
    }

    fn age_ms(&self, row: usize, now_ms: u32) -> u32 {
        now_ms.wrapping_sub(self.polled_ms.get(row).copied().unwrap_or(0))
    }

    /// Gives the line to a row, if one is due.
    pub fn next(&mut self, rows: Rows<'_>, now_us: u64) -> Option<Turn> {
        let now_ms = (now_us / 1000) as u32;
        let due = rows.those(&|row, poll| {
            has(self.owed, row) || self.age_ms(row, now_ms) >= poll.every_ms.get()
        });
        let retrying = self.retrying(rows);
        self.urgent &= if self.urgent == 0 { 0 } else { rows.writes() };
        self.favoured &= due;
        if due | retrying | self.urgent == 0 {
            return None;
        }
        let terminals = rows.those(&|_, poll| poll.writes_terminals());
        let by_precedence = [
            self.urgent & self.answering & terminals,
            self.urgent & self.answering,
            self.urgent & !self.silent & !retrying,
            self.urgent,
            self.favoured & self.answering,
            self.favoured,
            retrying,
            // Probes must not keep the other polls of a lost station from reporting it.
            due & !self.silent & !self.answering,
            self.probe(rows, due, now_us),
            due & (self.owed | !self.silent),
        ];
        let set = by_precedence.into_iter().find(|&set| set != 0)?;
        let from_next = set.rotate_right(self.next_row as u32).trailing_zeros() as usize;
        let (row, &poll) = rows.iter().nth((self.next_row + from_next) % MAX_ROWS)?;

        let misses = core::mem::take(self.misses.get_mut(row)?);
        if misses == 0 {
            *self.polled_ms.get_mut(row)? = now_ms;
        }
        if self.is_silent(row) {
            self.last_probed_station = poll.station;
        }
        let is_favoured = has(self.favoured, row);
        self.favoured &= !only(row);
        self.next_row = row + 1;
        Some(Turn { row, poll, misses, is_favoured })
    }

    /// The silent row that has waited longest, and if possible of another station than the last.
    fn probe(&self, rows: Rows<'_>, due: Set, now_us: u64) -> Set {
        if self.is_shared() && now_us < self.rest_until_us {
            return 0;
        }
        let waiting = rows.iter().filter(|&(row, _)| has(due & self.silent, row));
        let claim = |&(row, poll): &(usize, &StoredPoll)| {
            (poll.station != self.last_probed_station, self.age_ms(row, (now_us / 1000) as u32))
        };
        waiting.max_by_key(claim).map_or(0, |(row, _)| only(row))
    }

    /// A message has had no reply. `row` is `None` for the program's.
    pub fn note_timeout(&mut self, rows: Rows<'_>, station: u8, row: Option<usize>) {
        let is_probe = row.is_some_and(|row| self.is_silent(row));
        // A station may ignore one poll and answer the rest.
        let mut suspects = if is_probe { 0 } else { rows.of_station(station) };
        self.answering &= !suspects;
        self.overdue |= rows.of_station(station);
        for (_, poll) in rows.iter().filter(|&(row, _)| self.misses.get(row) != Some(&0)) {
            suspects |= rows.of_station(poll.station);
        }
        self.favoured = !suspects & !self.silent;
    }

    /// A row gives up the line between two tries.
    pub fn put_off(&mut self, row: usize, misses: u8) {
        if let Some(kept) = self.misses.get_mut(row) {
            *kept = misses;
        }
    }

    /// A row has ended without a time-out.
    pub fn note_reply(&mut self, rows: Rows<'_>, turn: Turn) {
        let own = rows.of_station(turn.poll.station);
        if self.is_silent(turn.row) {
            self.silent &= !own;
            self.end_rest();
        } else if turn.misses == 0 {
            self.overdue &= !own;
        }
        self.answering |= own & !self.silent;
    }

    /// A row is out of tries.
    pub fn note_silence(&mut self, row: usize, timeout_us: u64, now_us: u64) {
        self.silent |= only(row);
        self.answering &= !only(row);
        self.favoured &= !self.silent;
        self.has_program_asked = false;
        self.rest_timeouts = (2 * self.rest_timeouts).clamp(1, LONGEST_REST_TIMEOUTS);
        let rest_us = (timeout_us * u64::from(self.rest_timeouts)).min(LONGEST_REST_US);
        self.rest_until_us = now_us.saturating_add(rest_us);
    }

    /// A row has had its turn, with the values as they are now.
    pub fn settle(&mut self, row: usize, is_acknowledged: bool) {
        let is_doubted = has(self.doubted, row);
        self.doubted &= !only(row);
        if is_acknowledged && is_doubted {
            return;
        }
        self.owed &= !only(row);
        self.urgent &= !only(row);
        if is_acknowledged {
            self.unconfirmed &= !only(row);
        }
    }
}

impl StoredPoll {
    pub fn is_write(&self) -> bool {
        self.function() >= 5
    }

    /// Whether it carries Y devices to remote outputs.
    pub fn writes_terminals(&self) -> bool {
        self.is_write() && self.first.get().is_some_and(|first| first.kind() == DeviceKind::Y)
    }
}
