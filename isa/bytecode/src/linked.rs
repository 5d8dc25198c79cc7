//! The routines and opcodes that this build links: all that its features have, unless it was
//! compiled with a list of them in `RUNGVM_ROUTINES` or `RUNGVM_OPCODES`. The verifier refuses an
//! image that needs another.

#![allow(clippy::panic, clippy::indexing_slicing, reason = "a bad list fails the build")]

use crate::Services;
use crate::name_list::NameList;
use crate::opcode::{Class, Opcode};
use crate::routine::Routine;

/// Some routines or opcodes. Bit `n % 8` of byte `n / 8` stands for number `n`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Numbers(pub [u8; 32]);

impl Numbers {
    /// Every number.
    pub const ALL: Self = Self([u8::MAX; 32]);

    /// Whether it has a number.
    #[inline]
    pub const fn contains(&self, number: u8) -> bool {
        self.0[number as usize / 8] >> (number % 8) & 1 != 0
    }

    const fn insert(&mut self, number: usize) {
        self.0[number / 8] |= 1 << (number % 8);
    }

    /// The positions in `names` of those that a list has, unless it names something else.
    const fn named(list: Option<&str>, names: &[&str]) -> Option<Self> {
        let Some(list) = list else { return Some(Self::ALL) };
        let mut numbers = Self([0; 32]);
        let (mut number, mut found) = (0, 0);
        while number < names.len() {
            let times = NameList(list).times(names[number]);
            if times > 0 {
                numbers.insert(number);
            }
            found += times;
            number += 1;
        }
        if found == NameList(list).count() { Some(numbers) } else { None }
    }
}

/// Whether this build is cut to a list of routines, and so values flash above all.
pub const IS_CUT: bool = option_env!("RUNGVM_ROUTINES").is_some();

/// The routines that are linked, if their features are.
pub const ROUTINES: Numbers = match Numbers::named(option_env!("RUNGVM_ROUTINES"), Routine::NAMES) {
    Some(routines) => routines,
    None => panic!("RUNGVM_ROUTINES names something that is no routine; see `rungvm needs`"),
};

/// The opcodes that are linked, if their features are.
pub const OPCODES: Numbers = {
    let Some(mut opcodes) = Numbers::named(option_env!("RUNGVM_OPCODES"), Opcode::NAMES) else {
        panic!("RUNGVM_OPCODES names something that is no opcode; see `rungvm needs`")
    };
    let mut number = 0;
    while number < Opcode::ALL.len() {
        if !can_be_cut(Opcode::ALL[number]) {
            opcodes.insert(number);
        }
        number += 1;
    }
    opcodes
};

/// Every build has `End`, and one with Simple-C has all of that language's opcodes.
pub const fn can_be_cut(opcode: Opcode) -> bool {
    !matches!((opcode, Opcode::DECLARED[opcode as usize].0), (Opcode::End, _) | (_, Class::Script))
}

/// Whether an opcode is linked, if its feature is.
#[inline(always)]
pub const fn has_opcode(opcode: Opcode) -> bool {
    const IS_WHOLE: bool = option_env!("RUNGVM_OPCODES").is_none();
    static LINKED: Numbers = OPCODES;
    IS_WHOLE || LINKED.contains(opcode as u8)
}

/// Whether a routine is linked, if its feature is.
#[inline(always)]
pub const fn has_routine(routine: Routine) -> bool {
    !IS_CUT || POSITIONS[routine as usize] != 0
}

/// Whether any routine that is linked uses a service.
pub const fn uses(service: Services) -> bool {
    let mut rest = Routine::ALL;
    while let [routine, later @ ..] = rest {
        if has_routine(*routine) && routine.service().intersects(service) {
            return true;
        }
        rest = later;
    }
    false
}

/// The rows of a table of routines. In a cut build it has those that are linked, after one row for
/// all the others.
pub const ROWS: usize =
    if IS_CUT { 1 + linked_below(Routine::ALL.len()) } else { Routine::ALL.len() };

/// A routine's row in such a table.
#[inline(always)]
pub const fn row_of(number: u8) -> usize {
    if IS_CUT { POSITIONS[number as usize] as usize } else { number as usize }
}

static POSITIONS: [u8; 256] = {
    let mut positions = [0; 256];
    let mut number = 0;
    while number < Routine::ALL.len() {
        if ROUTINES.contains(number as u8) {
            positions[number] = 1 + linked_below(number) as u8;
        }
        number += 1;
    }
    positions
};

const fn linked_below(mut number: usize) -> usize {
    let mut count = 0;
    while number > 0 {
        number -= 1;
        count += ROUTINES.contains(number as u8) as usize;
    }
    count
}
