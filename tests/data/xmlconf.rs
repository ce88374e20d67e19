//! The W3C XML Conformance Test Suite, for XML 1.0 fifth edition with Namespaces 1.0.

use std::path::PathBuf;

use saxifrage::{Error, ErrorKind, Event, FileResolver, Options, Writer};

use crate::canonical::Canonical;
use crate::support::{Delivery, WHOLE_AND_BYTEWISE, assert_none, data};
use crate::writing::round_trip;

struct Case {
    id: String,
    input: PathBuf,
    output: Option<PathBuf>,
    namespaces: bool,
    has_external_entities: bool,
}

/// What one reading of a case gave.
#[derive(PartialEq)]
struct Outcome {
    canonical: String,
    violations: Vec<String>,
    repairs: usize,
    error: Option<(ErrorKind, String)>,
}

impl Case {
    fn plain_options(&self) -> Options {
        Options::new().namespaces(self.namespaces)
    }

    fn options(&self) -> Options {
        let resolver = FileResolver::new(self.input.parent().unwrap()).confine_to(data("xmlconf"));
        self.plain_options().resolver(resolver)
    }

    fn read_by(&self, delivery: Delivery, options: &Options) -> (Outcome, Option<Error>) {
        let (mut canonical, mut violations, mut repairs) = (Canonical::default(), Vec::new(), 0);
        let result = delivery.read(&std::fs::read(&self.input).unwrap(), options, |event, _| match event {
            Event::Violation(violation) => violations.push(violation.to_string()),
            Event::Repair(_) => repairs += 1,
            event => canonical.push(event),
        });
        let error = result.as_ref().err().map(|error| (error.kind(), error.to_string()));
        (Outcome { canonical: canonical.text, violations, repairs, error }, result.err())
    }

    /// The outcome, which must be the same whole and byte by byte.
    fn read(&self, options: &Options) -> Result<Outcome, String> {
        let [whole, bytewise] = WHOLE_AND_BYTEWISE.map(|delivery| self.read_by(delivery, options).0);
        if whole == bytewise {
            return Ok(whole);
        }
        Err(format!("differs byte by byte: {:?} against {:?}", whole.error, bytewise.error))
    }

    fn read_well(&self, options: &Options) -> Result<Outcome, String> {
        let outcome = self.read(options)?;
        outcome.error.clone().map_or(Ok(outcome), |(_, message)| Err(message))
    }
}

/// The cases of these types. Each path is relative to the catalogue that lists it, since one
/// `xml:base` of the suite is wrong.
fn cases(kinds: &[&str]) -> Vec<Case> {
    let (suite, mut cases) = (data("xmlconf"), Vec::new());
    let options = Options::new().resolver(FileResolver::new(&suite));
    let index = std::fs::read(suite.join("xmlconf.xml")).unwrap();
    let read = Delivery::Whole.read(&index, &options, |event, context| {
        let Event::Start(tag) = event else { return };
        if tag.attribute("TYPE").is_none_or(|kind| !kinds.contains(&kind))
            || tag.attribute("VERSION") == Some("1.1")
            || matches!(tag.attribute("RECOMMENDATION"), Some("XML1.1" | "NS1.1"))
            || tag.attribute("EDITION").is_some_and(|editions| !editions.contains('5'))
        {
            return;
        }
        let catalogue = suite.join(context.entity().unwrap().system_id().unwrap());
        let path = |attribute| tag.attribute(attribute).map(|uri| catalogue.parent().unwrap().join(uri));
        cases.push(Case {
            id: tag.attribute("ID").unwrap().to_owned(),
            input: path("URI").unwrap(),
            output: path("OUTPUT"),
            namespaces: tag.attribute("NAMESPACE") != Some("no"),
            has_external_entities: tag.attribute("ENTITIES") != Some("none"),
        });
    });
    read.unwrap();
    cases
}

#[track_caller]
fn check_all(cases: &[Case], count: usize, check: impl Fn(&Case) -> Result<(), String>) {
    assert_eq!(cases.len(), count);
    let finding = |case: &Case| {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(case)));
        let why = outcome.unwrap_or_else(|_| Err("panicked".to_owned())).err()?;
        Some(format!("{} ({}): {why}", case.id, case.input.display()))
    };
    assert_none(&cases.iter().filter_map(finding).collect::<Vec<_>>());
}

fn require(holds: bool, otherwise: impl Into<String>) -> Result<(), String> {
    holds.then_some(()).ok_or_else(|| otherwise.into())
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA"]
fn well_formed_documents_are_read_with_and_without_their_external_entities() {
    check_all(&cases(&["valid", "invalid"]), 957, |case| {
        case.read_well(&case.plain_options())?;
        require(case.read_well(&case.options())?.violations.is_empty(), "a violation without `validate`")
    });
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA"]
fn ill_formed_documents_are_refused() {
    check_all(&cases(&["not-wf"]), 1017, |case| {
        let mut modes = vec![case.options(), case.options().validate(true)];
        modes.extend((!case.has_external_entities).then(|| case.plain_options()));
        modes.iter().try_for_each(|options| match case.read(options)?.error {
            None => Err(format!("accepted with {options:?}")),
            // A missing file or a limit would be a refusal for the wrong reason.
            Some((ErrorKind::UnreadableEntity | ErrorKind::Io | ErrorKind::Limit(_), message)) => {
                Err(message)
            }
            Some(_) => Ok(()),
        })
    });
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA"]
fn valid_documents_have_no_violation() {
    check_all(&cases(&["valid"]), 728, |case| {
        let violations = case.read_well(&case.options().validate(true))?.violations;
        require(violations.is_empty(), violations.join("; "))
    });
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA"]
fn invalid_documents_have_a_violation() {
    check_all(&cases(&["invalid"]), 229, |case| {
        require(!case.read_well(&case.options().validate(true))?.violations.is_empty(), "no violation")
    });
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA"]
fn canonical_outputs_match_byte_for_byte() {
    let mut cases = cases(&["valid", "invalid"]);
    cases.retain(|case| case.output.is_some());
    check_all(&cases, 379, |case| {
        let expected = std::fs::read_to_string(case.output.as_ref().unwrap()).unwrap();
        [false, true].into_iter().try_for_each(|validate| {
            let got = case.read_well(&case.options().validate(validate))?.canonical;
            require(got == expected, format!("got {got:?}, expected {expected:?}"))
        })
    });
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA"]
fn optional_errors_get_the_same_answer_whole_and_byte_by_byte() {
    check_all(&cases(&["error"]), 27, |case| case.read(&case.options().validate(true)).map(drop));
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA"]
fn lenient_and_fragments_change_nothing_in_valid_documents() {
    check_all(&cases(&["valid"]), 728, |case| {
        let strict = case.read_well(&case.options())?;
        require(case.read_well(&case.options().lenient(true))? == strict, "`lenient` differs")?;
        require(case.read_well(&case.options().fragments(true))? == strict, "`fragments` differs")
    });
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA"]
fn lenient_never_mends_silently_and_gets_past_each_error_that_names_it() {
    check_all(&cases(&["not-wf"]), 1017, |case| {
        let Some(strict) = case.read_by(Delivery::Whole, &case.options()).1 else { return Ok(()) };
        let options = case.options().lenient(true);
        let lenient = case.read(&options)?;
        require(lenient.repairs > 0 || lenient.error.is_some(), format!("no repair for: {strict}"))?;
        let names = |option| strict.hint().is_some_and(|hint| hint.contains(option));
        match case.read_by(Delivery::Whole, &options).1 {
            None => {
                require(names("`lenient`") || names("`fragments`"), format!("cured without a hint: {strict}"))
            }
            Some(error) => {
                let same = (error.kind(), error.position(), error.entity())
                    == (strict.kind(), strict.position(), strict.entity());
                require(!(names("`lenient`") && same), format!("a false hint: {strict}"))
            }
        }
    });
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA"]
fn valid_documents_are_valid_and_the_same_after_writing() {
    check_all(&cases(&["valid"]), 728, |case| {
        let (xml, options) = (std::fs::read(&case.input).unwrap(), case.options().validate(true));
        let written = round_trip(&xml, &options, Writer::new(Vec::new()).namespaces(case.namespaces))?;
        let mut violations = Vec::new();
        let read = Delivery::Whole.read(&written, &options, |event, _| {
            if let Event::Violation(violation) = event {
                violations.push(violation.to_string());
            }
        });
        require(read.is_ok() && violations.is_empty(), violations.join("; "))
    });
}
