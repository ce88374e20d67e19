//! Small inputs of kinds that broke other parsers, from `cases/inputs.json`.

use base64::prelude::{BASE64_STANDARD, Engine};
use saxifrage::{Event, Options};
use serde_json::{Value, json};

use crate::support::{WHOLE_AND_BYTEWISE, data, expanded};

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA"]
fn every_case_holds_whole_and_byte_by_byte() {
    let cases: Vec<Value> =
        serde_json::from_slice(&std::fs::read(data("cases/inputs.json")).unwrap()).unwrap();
    assert_eq!(cases.len(), 35);
    for (case, delivery) in cases.iter().flat_map(|case| WHOLE_AND_BYTEWISE.map(|way| (case, way))) {
        let input = BASE64_STANDARD.decode(case["input_b64"].as_str().unwrap()).unwrap();
        let (label, needs) = (format!("{} ({delivery:?})", case["id"]), case["needs"].as_str().unwrap());

        let strict = delivery.read(&input, &Options::new(), |_, _| {});
        assert_eq!(strict.is_ok(), case["strict"] == "ok", "{label}: {strict:?}");
        if let Err(error) = strict {
            if needs == "strict" {
                continue;
            }
            assert!(
                error.hint().is_some_and(|hint| hint.contains(&format!("`{needs}`"))),
                "{label}: {error}"
            );
        }

        let options = Options::new().fragments(needs == "fragments").lenient(needs == "lenient");
        let (mut text, mut attributes, mut repaired) = (String::new(), Vec::new(), false);
        let result = delivery.read(&input, &options, |event, _| match event {
            Event::Text(more) | Event::CData(more) => text += more,
            Event::Start(tag) => attributes.extend(
                tag.attributes().map(|a| json!([expanded(tag.name()), expanded(a.name()), a.value()])),
            ),
            Event::Repair(_) => repaired = true,
            _ => {}
        });
        assert!(result.is_ok(), "{label}: {result:?}");
        assert_eq!(case["text"], text, "{label}");
        assert_eq!(case["attrs"].as_array().unwrap_or(&Vec::new()), &attributes, "{label}");
        assert_eq!(repaired, needs == "lenient", "{label}");
    }
}
