//! Counting the namespace URIs that an adapter copies or hashes for each name.

use crate::{Context, Limit, Result, StartTag};

/// A URI up to this long is part of a name's fixed cost.
const FREE_BYTES: usize = 256;

/// Holds the bytes of long URIs, once for each name in them, to the amplification limit.
#[derive(Default)]
pub(super) struct UriCopies {
    bytes: u64,
    has_long: bool,
}

impl UriCopies {
    #[inline]
    pub(super) fn count(&mut self, tag: &StartTag<'_>, context: Context<'_>) -> Result<()> {
        self.has_long |= tag.namespace_decls().iter().any(|decl| decl.uri().len() > FREE_BYTES);
        if self.has_long { self.count_long(tag, context) } else { Ok(()) }
    }

    #[cold]
    fn count_long(&mut self, tag: &StartTag<'_>, context: Context<'_>) -> Result<()> {
        let names = tag.attributes().map(|attribute| attribute.name()).chain([tag.name()]);
        let lengths = names.filter_map(|name| name.namespace()).map(str::len).filter(|&len| len > FREE_BYTES);
        self.bytes = lengths.fold(self.bytes, |bytes, len| bytes.saturating_add(len as u64));
        let factor = self.bytes.div_ceil(context.byte_range().end.max(1));
        context.check_limit(Limit::Amplification, factor).or_else(|error| {
            context.check_limit(Limit::AmplificationThreshold, self.bytes).map_err(|_| error)
        })
    }
}
