//! One input of the byte-level checks: a document, and everything about how it is read.

use std::io;

use arbitrary::Unstructured;
use saxifrage::{
    EntityRef, EntitySource, Expansion, Feeder, Limit, Limits, Options, ParameterEntities, Resolver, Selector,
};

/// Sets apart the document, its settings and its external entities. An XML file without it is a
/// case with the default settings, so any sample can seed a fuzzer.
pub const SEPARATOR: &[u8] = b"\n%%\n";

const LABELS: [&str; 10] = [
    "utf-8",
    "utf-16",
    "utf-16le",
    "utf-32le",
    "latin1",
    "ascii",
    "cp1252",
    "cp932",
    "gb18030",
    "iso-2022-jp",
];

const PATHS: [&str; 8] = ["a", "b", "r", "*", "/r/a", "a/b", "{u}a", "p:a"];

/// A choice that is zero once the bytes are used up.
pub fn below(u: &mut Unstructured<'_>, count: usize) -> usize {
    u.choose_index(count).unwrap_or(0)
}

/// True for about one in `count` inputs, and never once the bytes are used up.
pub fn one_in(u: &mut Unstructured<'_>, count: usize) -> bool {
    below(u, count) == count - 1
}

pub fn pick<T: Copy>(u: &mut Unstructured<'_>, choices: &[T]) -> T {
    choices[below(u, choices.len())]
}

fn selector(u: &mut Unstructured<'_>) -> Selector {
    pick(u, &PATHS).parse().expect("a path")
}

/// Entities in memory. The identifiers `0` to `9` name them, `!` fails, and any other is skipped.
#[derive(Clone, Debug, Default)]
pub struct Entities(pub Vec<Vec<u8>>);

impl Resolver for Entities {
    fn resolve(&self, entity: &EntityRef<'_>) -> io::Result<Option<EntitySource>> {
        match entity.system_id().unwrap_or_default().as_bytes() {
            b"!" => Err(io::ErrorKind::NotFound.into()),
            [digit @ b'0'..=b'9'] => {
                Ok(self.0.get(usize::from(digit - b'0')).cloned().map(EntitySource::from_bytes))
            }
            _ => Ok(None),
        }
    }
}

/// A method that every front end has.
#[derive(Clone, Debug, PartialEq)]
pub enum Call {
    NextEvent,
    NextElement(Selector),
    SkipElement,
    ReadText,
    ReadRaw,
}

/// The settings that only a `Feeder` has.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Controls {
    pub trivia: bool,
    pub requests: bool,
    pub expansion: Expansion,
    pub parameter_entities: ParameterEntities,
}

impl Controls {
    fn arbitrary(u: &mut Unstructured<'_>) -> Self {
        use ParameterEntities::{Always, Never, UnlessStandalone};
        Self {
            trivia: one_in(u, 2),
            requests: one_in(u, 2),
            expansion: pick(u, &[Expansion::Inline, Expansion::Marked, Expansion::Skip]),
            parameter_entities: pick(u, &[Always, UnlessStandalone, Never]),
        }
    }

    pub fn apply(self, feeder: &mut Feeder) {
        feeder.set_trivia(self.trivia);
        feeder.set_entity_requests(self.requests);
        feeder.set_expansion(self.expansion);
        feeder.set_parameter_entities(self.parameter_entities);
    }
}

#[derive(Clone, Debug, Default)]
pub struct Case<'a> {
    pub document: &'a [u8],
    pub entities: Entities,
    pub no_namespaces: bool,
    pub fragments: bool,
    pub lenient: bool,
    pub validate: bool,
    pub default_dtd: bool,
    pub encoding: Option<&'static str>,
    pub pieces: Option<usize>,
    pub recover: Option<Selector>,
    pub limits: Limits,
    /// The sizes of chunks, taken in a ring.
    pub chunks: Vec<usize>,
    /// The calls to make in a ring, with one `next_event` after each round.
    pub calls: Vec<Call>,
    /// A `Feeder`'s settings, which change in a ring from call to call.
    pub controls: Vec<Controls>,
}

impl<'a> Case<'a> {
    /// Also gives what is left of the settings' bytes.
    pub fn parse(mut data: &'a [u8]) -> (Self, Unstructured<'a>) {
        let mut parts = Vec::new();
        while let Some(at) = data.windows(SEPARATOR.len()).position(|window| window == SEPARATOR) {
            parts.push(&data[..at]);
            data = &data[at + SEPARATOR.len()..];
        }
        parts.push(data);
        let mut settings = Unstructured::new(parts.get(1).copied().unwrap_or_default());
        let u = &mut settings;
        let case = Self {
            document: parts[0],
            entities: Entities(parts.iter().skip(2).map(|part| part.to_vec()).collect()),
            no_namespaces: one_in(u, 4),
            fragments: one_in(u, 3),
            lenient: one_in(u, 3),
            validate: one_in(u, 3),
            default_dtd: one_in(u, 8),
            encoding: one_in(u, 16).then(|| pick(u, &LABELS)),
            pieces: one_in(u, 4).then(|| 1 + below(u, 40)),
            recover: one_in(u, 4).then(|| selector(u).nested(one_in(u, 2))),
            limits: limits(u),
            chunks: chunks(u),
            calls: (0..below(u, 12).saturating_sub(6)).map(|_| call(u)).collect(),
            controls: (0..below(u, 8).saturating_sub(4)).map(|_| Controls::arbitrary(u)).collect(),
        };
        (case, settings)
    }

    pub fn options(&self) -> Options {
        let mut options = Options::new()
            .namespaces(!self.no_namespaces)
            .fragments(self.fragments)
            .lenient(self.lenient)
            .validate(self.validate)
            .limits(self.limits.clone());
        if !self.entities.0.is_empty() {
            options = options.resolver(self.entities.clone());
        }
        if self.default_dtd {
            options = options.default_dtd("0");
        }
        options = self.encoding.into_iter().fold(options, Options::encoding);
        options = self.pieces.into_iter().fold(options, Options::text_pieces);
        self.recover.clone().into_iter().fold(options, Options::recover)
    }
}

/// Limits under which a small input that multiplies itself is refused within a millisecond.
pub fn tight_limits() -> Limits {
    Limits::new().with(Limit::AmplificationThreshold, 32 << 10).with(Limit::Amplification, 8)
}

fn limits(u: &mut Unstructured<'_>) -> Limits {
    let all: Vec<Limit> = Limit::all().collect();
    (0..below(u, 8).saturating_sub(5)).fold(tight_limits(), |limits, _| {
        let (limit, scale) = (pick(u, &all), pick(u, &[4, 32, 256]));
        limits.with(limit, below(u, scale) as u64)
    })
}

pub fn chunks(u: &mut Unstructured<'_>) -> Vec<usize> {
    (0..=below(u, 3)).map(|_| pick(u, &[1, 2, 3, 4, 5, 7, 11, 16, 29, 63, 64, 65, 200])).collect()
}

pub fn call(u: &mut Unstructured<'_>) -> Call {
    match below(u, 7) {
        0 => Call::NextElement(selector(u)),
        1 => Call::SkipElement,
        2 => Call::ReadText,
        3 => Call::ReadRaw,
        _ => Call::NextEvent,
    }
}
