//! Filling structs with serde.

mod types;

use serde::de::DeserializeOwned;

use super::{Section, ratio, speed};
use crate::Result;
use crate::common::inputs::{self, Input};
use crate::contestant::{Contestant, Entry};
use types::{Document, Events, Feedback, Posts, Rss};

pub fn section() -> Section {
    let section = Section::new(
        "structs",
        "The same structs of owned values are filled and dropped. `Records` collects the same list from a stream.",
        vec![
            speed("quick-xml", &[QUICK]),
            ratio("de::from_str", FROM_STR, &[QUICK]),
            ratio("Records", RECORDS, &[QUICK]),
        ],
    );
    Section { own_inputs: Some(inputs), ..section }
}

fn inputs() -> Vec<Input> {
    let kinds = ["winevent-system", "dmarc", "stackexchange", "podcast", "windows-events"];
    let mut all = inputs::real().ok().filter(|real| !real.is_empty()).unwrap_or_else(inputs::generated);
    all.retain(|input| kinds.iter().any(|kind| input.name.contains(kind)));
    all
}

#[derive(Clone, Copy)]
enum Way {
    Quick,
    FromStr,
    Records,
}

const QUICK: Contestant = Contestant::new("quick-xml-de", |xml| by_root(xml, Way::Quick));
const FROM_STR: Contestant = Contestant::new("de-from-str", |xml| by_root(xml, Way::FromStr));
const RECORDS: Contestant = Contestant::new("de-records", |xml| by_root(xml, Way::Records));

fn by_root(xml: &str, way: Way) -> Result<Entry<'_>> {
    let mut reader = saxifrage::Reader::new(xml.as_bytes());
    match reader.next_child(0)?.map(|root| root.name().local()) {
        Some("Events") => entry::<Events>(xml, way),
        Some("feedback") => entry::<Feedback>(xml, way),
        Some("posts") => entry::<Posts>(xml, way),
        Some("rss") => entry::<Rss>(xml, way),
        _ => Err("there is no struct for this root".into()),
    }
}

fn entry<T: Document + 'static>(xml: &str, way: Way) -> Result<Entry<'_>> {
    let expected: T = quick_xml::de::from_str(xml)?;
    match way {
        Way::Quick => Entry::checked_by(xml.len(), (), (), || quick_xml::de::from_str::<T>(xml)),
        Way::FromStr => {
            let run = || saxifrage::de::from_str::<T>(xml);
            Entry::checked_by(xml.len(), true, run()? == expected, run)
        }
        Way::Records => {
            let run = || collect::<T::Record>(xml, T::RECORD);
            Entry::checked_by(xml.len(), true, run()? == expected.records(), run)
        }
    }
}

fn collect<T: DeserializeOwned>(xml: &str, name: &str) -> saxifrage::Result<Vec<T>> {
    saxifrage::Records::new(xml.as_bytes(), saxifrage::Selector::name(name)).into_values().collect()
}
