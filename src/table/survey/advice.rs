//! Guessing the record and its fields from the counts.

use std::cmp::Reverse;

use super::counts::Counts;
use crate::table::field::Field;

/// The records of well-known formats, for a file that has only one or a few small ones.
const USUAL_RECORDS: [&str; 7] = ["item", "entry", "record", "Event", "event", "page", "testcase"];

const MOST_FIELDS: usize = 8;

pub(super) fn record(counts: &Counts) -> Option<usize> {
    // The elements and attributes on each path and below it.
    let (paths, mut weights) = (&counts.paths, vec![0; counts.paths.len()]);
    for (index, path) in paths.iter().enumerate().skip(1).rev() {
        weights[index] += path.count;
        weights[path.parent] += weights[index];
    }
    let heaviest = |is_candidate: &dyn Fn(usize) -> bool| {
        let elements = (1..paths.len()).filter(|&index| !paths[index].step.starts_with('@'));
        elements.filter(|&index| is_candidate(index)).min_by_key(|&index| Reverse(weights[index]))
    };
    let usual = heaviest(&|index| {
        let local = paths[index].step.rsplit(':').next().unwrap_or_default();
        USUAL_RECORDS.contains(&local)
            && counts.up_to(0, index).count() <= 3
            && weights[index] > paths[index].count
    });
    let repeated = heaviest(&|index| paths[index].most > 1);
    match (usual, repeated) {
        (Some(usual), Some(repeated)) if 4 * weights[usual] >= weights[repeated] => Some(usual),
        (usual, None) => usual.or(heaviest(&|_| true)),
        (_, Some(repeated)) if 5 * weights[repeated] >= weights[0] => Some(repeated),
        (usual, _) => usual.or(heaviest(&|_| true)),
    }
}

/// The values that most records have, and of those first the ones that vary.
pub(super) fn fields(counts: &Counts, record: usize) -> Vec<Field> {
    let (paths, records) = (&counts.paths, counts.paths[record].count);
    let is_common = |&index: &usize| {
        paths[index].type_name().is_some()
            && 2 * paths[index].parents >= records
            && !counts.up_to(record, index).skip(1).any(|outer| outer.is_mixed)
    };
    let own_text = Some(record).filter(|&record| paths[record].type_name().is_some());
    let mut chosen: Vec<_> =
        own_text.into_iter().chain(counts.below(record, 4).filter(is_common)).enumerate().collect();
    chosen.sort_by_key(|&(_, index)| !paths[index].varies);
    chosen.truncate(MOST_FIELDS);
    chosen.sort_unstable();
    let mut fields: Vec<Field> = Vec::new();
    for (_, index) in chosen {
        let path = if index == record { ".".to_owned() } else { counts.steps(record, index) };
        let plain = |steps: &str| steps.replace('@', "").replace([':', '/'], "_");
        let is_free = |name: &String| fields.iter().all(|field| !field.name().eq_ignore_ascii_case(name));
        let name = [plain(&paths[index].step), plain(&path)].into_iter().find(is_free);
        let list = if counts.up_to(record, index).any(|path| path.most > 1) { ":list" } else { "" };
        let type_name = paths[index].type_name().unwrap_or("string");
        fields.extend(name.and_then(|name| format!("{name}:{type_name}{list}={path}").parse().ok()));
    }
    fields
}
