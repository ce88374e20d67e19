//! One address for each distinct name, for the feature `string-interning`.

use std::collections::HashSet;

use crate::{Context, Limit};

/// What a name costs beyond its bytes: its slot in the table and its allocation.
const NAME_COST: u64 = 32;

/// The names of one document. While it is empty, every name stands for itself.
#[derive(Default)]
pub(super) struct Interner {
    names: HashSet<Box<str>>,
    size: u64,
}

impl Interner {
    pub(super) fn clear(&mut self) {
        if self.size > 0 {
            *self = Self::default();
        }
    }

    pub(super) fn add<'n>(
        &mut self,
        names: impl IntoIterator<Item = &'n str>,
        context: Context<'_>,
    ) -> crate::Result<()> {
        for name in names {
            if !self.names.contains(name) {
                self.size += name.len() as u64 + NAME_COST;
                context.check_limit(Limit::InternedNames, self.size)?;
                self.names.insert(name.into());
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn get<'a>(&'a self, name: &'a str) -> &'a str {
        if self.size == 0 {
            return name;
        }
        self.names.get(name).map_or(name, |kept| kept)
    }
}
