//! Options, limits, selectors and resolvers.

use std::fmt::{Debug, Display};
use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use saxifrage::{
    EntityRef, EntitySource, Expansion, FileResolver, Limit, Limits, Options, ParameterEntities,
    ParseSelectorError, Resolver, Selector,
};

use crate::{Shared, Value};

fn methods() {
    let _: fn() -> Options = Options::new;
    let _: fn(Options, bool) -> Options = Options::namespaces;
    let _: fn(Options, bool) -> Options = Options::fragments;
    let _: fn(Options, bool) -> Options = Options::lenient;
    let _: fn(Options, bool) -> Options = Options::validate;
    let _: fn(Options, &str) -> Options = Options::encoding;
    let _: fn(Options, FileResolver) -> Options = Options::resolver;
    let _: fn(Options, &str) -> Options = Options::default_dtd;
    let _: fn(Options, PathBuf) -> Options = Options::dtd;
    let _: fn(Options, usize) -> Options = Options::text_pieces;
    let _: fn(Options, Selector) -> Options = Options::recover;
    let _: fn(Options, Limits) -> Options = Options::limits;
    let _: for<'s> fn(&'s Options) -> &'s Limits = Options::get_limits;
    let _: for<'s> fn(&'s Options) -> Option<&'s dyn Resolver> = Options::get_resolver;

    let _: fn() -> Limits = Limits::new;
    let _: fn(Limits, Limit, u64) -> Limits = Limits::with;
    let _: fn(&Limits, Limit) -> u64 = Limits::get;

    let _: fn(&str) -> Selector = Selector::name;
    let _: fn(&str, &str) -> Selector = Selector::namespaced;
    let _: fn(&str) -> Selector = Selector::local;
    let _: fn(Selector, bool) -> Selector = Selector::nested;

    let _: fn(File) -> EntitySource = EntitySource::from_reader;
    let _: fn(Vec<u8>) -> EntitySource = EntitySource::from_bytes;
    let _: fn(String) -> EntitySource = EntitySource::from_text;
    let _: fn(EntitySource, &str) -> EntitySource = EntitySource::system_id;
    let _: fn(EntitySource, &str) -> EntitySource = EntitySource::encoding;
    let _: for<'s> fn(&'s EntitySource) -> Option<&'s str> = EntitySource::get_system_id;

    let _: fn(PathBuf) -> FileResolver = FileResolver::new;
    let _: fn(FileResolver, PathBuf) -> FileResolver = FileResolver::confine_to;
    let _: fn(&FileResolver, &str, Option<&str>) -> io::Result<EntitySource> = FileResolver::open;
}

fn limits() -> impl Iterator<Item = Limit> + Shared {
    Limit::all()
}

fn kinds() {
    variants! { Limit:
        Depth Attributes Namespaces NameLength TokenLength EntityDepth Amplification AmplificationThreshold
        DtdSize IdTableSize InternedNames
    }
    variants! { Expansion:
        Inline Marked Skip
    }
    variants! { ParameterEntities:
        Never UnlessStandalone Always
    }
}

struct NoEntities;

impl Resolver for NoEntities {
    fn resolve(&self, _: &EntityRef<'_>) -> io::Result<Option<EntitySource>> {
        Ok(None)
    }
}

fn traits() {
    implements!([Clone + Debug + Default + Shared] Options);
    implements!([Value + Default] Limits);
    implements!([Value + Copy + Display] Limit);
    implements!([Value + Copy + Default] Expansion, ParameterEntities);
    implements!([Value + FromStr<Err = ParseSelectorError>] Selector);
    implements!([Resolver + Clone + Debug + Shared] FileResolver);
    implements!([Resolver] & NoEntities, Box<dyn Resolver>, Arc<dyn Resolver>);
    implements!([Read + Debug + Send] EntitySource);
}

#[test]
fn limits_keep_their_names() {
    let names: Vec<_> = Limit::all().map(|limit| limit.to_string()).collect();
    let kept = "depth attributes namespaces name-length token-length entity-depth amplification \
        amplification-threshold dtd-size id-table-size interned-names";
    assert!(names.join(" ").starts_with(kept), "{names:?}");
}
