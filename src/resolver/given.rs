//! A DTD of the caller's choice, in place of the document's.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Arc;

use super::{EntitySource, Resolver, uri};
use crate::event::{EntityKind, EntityRef};

/// The caller chose the file, so no confinement holds for it, and it lets the document choose none.
pub(crate) struct GivenDtd {
    /// Absolute, since the files that it names are relative to it and not to the document.
    pub path: Arc<Path>,
    pub others: Option<Arc<dyn Resolver>>,
}

impl Resolver for GivenDtd {
    fn resolve(&self, entity: &EntityRef<'_>) -> io::Result<Option<EntitySource>> {
        if entity.kind() != EntityKind::ExternalSubset {
            return self.others.as_ref().map_or(Ok(None), |others| others.resolve(entity));
        }
        Ok(Some(EntitySource::from_reader(File::open(&self.path)?).system_id(&uri::identifier(&self.path))))
    }
}
