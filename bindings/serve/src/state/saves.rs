//! The storage that the VM sees: its saves in memory, of which the keeper gets a copy.

use rungvm::hal::{Storage, StorageError};

use super::keeper::Keeper;

/// What may follow a whole save. With that, it fits in one half of the journal.
const ROOM_BYTES: usize = 192 << 10;
/// No less than the journal adds to each save.
const OVERHEAD_BYTES: usize = 64;

pub struct Saves {
    saves: Vec<Vec<u8>>,
    /// 0 at first, as the journal takes only a whole save after it is opened.
    room: usize,
    keeper: Keeper,
}

impl Saves {
    pub fn new(saves: Vec<Vec<u8>>, keeper: Keeper) -> Self {
        Self { saves, room: 0, keeper }
    }

    fn add(&mut self, save: Vec<u8>, is_whole: bool) -> Result<(), StorageError> {
        let is_taken = self.keeper.put_save(&save, is_whole);
        self.saves.push(save);
        if is_taken { Ok(()) } else { Err(StorageError::Hardware) }
    }
}

impl Storage for Saves {
    fn load(
        &mut self,
        apply: &mut dyn FnMut(&mut dyn Iterator<Item = u8>) -> Result<(), StorageError>,
    ) -> Result<(), StorageError> {
        self.saves.iter().try_for_each(|save| apply(&mut save.iter().copied()))
    }

    fn room(&mut self) -> usize {
        self.room
    }

    fn append(
        &mut self,
        length: usize,
        bytes: &mut dyn Iterator<Item = u8>,
    ) -> Result<(), StorageError> {
        self.room = self.room.saturating_sub(length + OVERHEAD_BYTES);
        self.add(bytes.collect(), false)
    }

    fn replace(
        &mut self,
        _: usize,
        bytes: &mut dyn Iterator<Item = u8>,
    ) -> Result<(), StorageError> {
        self.room = ROOM_BYTES;
        self.saves.clear();
        self.add(bytes.collect(), true)
    }

    fn idle(&mut self) -> Result<(), StorageError> {
        if self.keeper.take_news_of_failure() { Err(StorageError::Hardware) } else { Ok(()) }
    }
}
