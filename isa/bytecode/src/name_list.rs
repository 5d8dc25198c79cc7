//! Names with commas between them, read while a runtime is compiled.

/// A list such as `Move,Add`. Spaces may stand for commas, and case does not matter.
#[derive(Clone, Copy, Debug)]
pub struct NameList<'a>(pub &'a str);

impl NameList<'_> {
    /// How many names it has.
    pub const fn count(self) -> usize {
        self.matches(None)
    }

    /// How often it has a name.
    pub const fn times(self, name: &str) -> usize {
        self.matches(Some(name))
    }

    const fn matches(self, wanted: Option<&str>) -> usize {
        let (mut rest, mut count) = (self.0.as_bytes(), 0);
        while !rest.is_empty() {
            let (name, after) = split_first_name(rest);
            let is_match = match wanted {
                Some(wanted) => name.eq_ignore_ascii_case(wanted.as_bytes()),
                None => !name.is_empty(),
            };
            count += is_match as usize;
            rest = after;
        }
        count
    }
}

/// What comes before the first separator, and what comes after it.
const fn split_first_name(list: &[u8]) -> (&[u8], &[u8]) {
    let mut length = 0;
    while let Some((name, [next, after @ ..])) = list.split_at_checked(length) {
        if *next == b',' || next.is_ascii_whitespace() {
            return (name, after);
        }
        length += 1;
    }
    (list, &[])
}

#[cfg(test)]
mod tests {
    use super::NameList;

    #[test]
    fn only_whole_names_count() {
        let list = NameList(" Move,,add\nMoveBlock, move");
        assert_eq!(list.count(), 4);
        assert_eq!(["Move", "Add", "Block", "Mov"].map(|name| list.times(name)), [2, 1, 0, 0]);
    }
}
