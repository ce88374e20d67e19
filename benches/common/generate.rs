//! Seeded logs and feeds, shaped like those that real producers write. Each kind stresses
//! something else: short tags, indentation, attributes, CDATA, references, non-ASCII text.

use std::sync::LazyLock;

use fastrand::Rng;

/// A kind of document: records between a head and a tail.
pub struct Kind {
    pub name: &'static str,
    head: &'static str,
    record: fn(&mut Rng) -> String,
    tail: &'static str,
}

impl Kind {
    /// A well-formed document of at least one record and at least `bytes` bytes.
    pub fn document(&self, rng: &mut Rng, bytes: usize) -> String {
        let mut xml = self.head.to_owned();
        loop {
            xml += &(self.record)(rng);
            if xml.len() + self.tail.len() >= bytes {
                return xml + self.tail;
            }
        }
    }
}

pub const KINDS: [Kind; 5] = [
    Kind {
        name: "windows-events",
        head: "<?xml version=\"1.0\" encoding=\"utf-8\"?>\r\n<Events>",
        record: windows_event,
        tail: "</Events>\r\n",
    },
    Kind {
        name: "java-log",
        head: "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"no\"?>\n<log>\n",
        record: java_record,
        tail: "</log>\n",
    },
    Kind { name: "access-log", head: "<requests>\n", record: request, tail: "</requests>\n" },
    Kind {
        name: "podcast-rss",
        head: "<?xml version=\"1.0\"?>\n<rss version=\"2.0\" \
               xmlns:itunes=\"http://www.itunes.com/dtds/podcast-1.0.dtd\" \
               xmlns:dc=\"http://purl.org/dc/elements/1.1/\">\n  <channel>\n",
        record: episode,
        tail: "  </channel>\n</rss>\n",
    },
    Kind {
        name: "blog-atom",
        head: "<feed xmlns=\"http://www.w3.org/2005/Atom\" xml:lang=\"en\">\n",
        record: entry,
        tail: "</feed>\n",
    },
];

fn windows_event(rng: &mut Rng) -> String {
    let data = several(rng, 1, 8, |rng| {
        let value = match rng.u8(..4) {
            0 => format!("0x{:x}", rng.u32(..)),
            1 => format!("C:\\Windows\\System32\\{}.exe", word(rng)),
            2 => format!("{}\r\n\t{}", words(rng, 2, 6), words(rng, 2, 6)),
            _ => rng.u16(..).to_string(),
        };
        let name = pick(rng, &["ProcessName", "Status", "LogonType", "param1"]);
        format!("<Data Name='{name}'>{value}</Data>")
    });
    format!(
        "<Event xmlns='http://schemas.microsoft.com/win/2004/08/events/event'><System>\
         <Provider Name='{}' Guid='{{{}}}'/><EventID>{}</EventID><Level>{}</Level>\
         <Keywords>0x{:x}</Keywords><TimeCreated SystemTime='{}'/>\
         <EventRecordID>{}</EventRecordID><Correlation/>\
         <Execution ProcessID='{}' ThreadID='{}'/><Channel>System</Channel>\
         <Computer>{}.example.com</Computer><Security UserID='S-1-5-18'/></System>\
         <EventData>{data}</EventData></Event>",
        pick(rng, &["Service Control Manager", "disk", "Schannel"]),
        uuid(rng),
        rng.u16(..8000),
        rng.u8(1..5),
        1u64 << rng.u8(40..64),
        timestamp(rng),
        rng.u32(..2_000_000),
        rng.u16(..),
        rng.u16(..),
        word(rng),
    )
}

fn java_record(rng: &mut Rng) -> String {
    let (level, exception) = if rng.u8(..10) == 0 {
        let frames = several(rng, 3, 12, |rng| {
            format!(
                "    <frame>\n      <class>{}</class>\n      <method>{}</method>\n      \
                 <line>{}</line>\n    </frame>\n",
                class(rng),
                pick(rng, &["run", "invoke", "&lt;init&gt;", "handleRequest"]),
                rng.u16(1..900),
            )
        });
        ("SEVERE", format!("  <exception>\n{frames}  </exception>\n"))
    } else {
        (pick(rng, &["INFO", "FINE", "WARNING"]), String::new())
    };
    format!(
        "<record>\n  <date>{}</date>\n  <sequence>{}</sequence>\n  <logger>{}</logger>\n  \
         <level>{level}</level>\n  <thread>{}</thread>\n  <message>{}</message>\n\
         {exception}</record>\n",
        timestamp(rng),
        rng.u32(..1_000_000),
        class(rng),
        rng.u8(1..40),
        words(rng, 3, 25),
    )
}

fn request(rng: &mut Rng) -> String {
    let query = match rng.u8(..3) {
        0 => format!("?q={}&amp;page={}", word(rng), rng.u8(1..30)),
        _ => String::new(),
    };
    format!(
        "  <request time=\"{}\" client=\"192.0.2.{}\" method=\"{}\" url=\"{}{query}\" \
         status=\"{}\" bytes=\"{}\" ms=\"{}\" agent=\"{}\"/>\n",
        timestamp(rng),
        rng.u8(..),
        pick(rng, &["GET", "GET", "GET", "POST", "DELETE"]),
        url(rng),
        pick(rng, &["200", "200", "304", "404", "503"]),
        rng.u32(..200_000),
        rng.u16(..1500),
        pick(rng, &["curl/8.5.0", "Mozilla/5.0 (X11; Linux x86_64)", "-"]),
    )
}

fn episode(rng: &mut Rng) -> String {
    format!(
        "    <item>\n      <title>{}</title>\n      <link>{}</link>\n      \
         <guid isPermaLink=\"false\">{}</guid>\n      <dc:date>{}</dc:date>\n      \
         <description><![CDATA[{}]]></description>\n      \
         <enclosure url=\"{}.mp3\" length=\"{}\" type=\"audio/mpeg\"/>\n      \
         <itunes:duration>{}</itunes:duration>\n      \
         <itunes:explicit>false</itunes:explicit>\n    </item>\n",
        words(rng, 2, 9),
        url(rng),
        uuid(rng),
        timestamp(rng),
        several(rng, 1, 3, paragraph),
        url(rng),
        rng.u32(..90_000_000),
        rng.u16(300..9000),
    )
}

fn entry(rng: &mut Rng) -> String {
    let html = several(rng, 1, 14, paragraph);
    let escaped = html.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&#34;");
    format!(
        "  <entry>\n    <title>{}</title>\n    <id>urn:uuid:{}</id>\n    \
         <link rel=\"alternate\" href=\"{}\"/>\n    <updated>{}</updated>\n    \
         <content type=\"html\">{escaped}</content>\n  </entry>\n",
        words(rng, 2, 9),
        uuid(rng),
        url(rng),
        timestamp(rng),
    )
}

/// A paragraph of HTML, with the typography and foreign words of a blog.
fn paragraph(rng: &mut Rng) -> String {
    let phrases = several(rng, 2, 8, |rng| {
        let phrase = words(rng, 3, 14);
        match rng.u8(..12) {
            0 => format!("<a href=\"{}\">{phrase}</a> ", url(rng)),
            1 => format!("<em>{phrase}</em> &amp; "),
            2 => format!("“{phrase}” – "),
            3 => format!("{phrase} {} ", pick(rng, &["café", "東京", "мир", "🎧"])),
            _ => phrase + ". ",
        }
    });
    format!("<p>{phrases}</p>\n")
}

fn timestamp(rng: &mut Rng) -> String {
    let (month, day) = (rng.u8(1..=12), rng.u8(1..=28));
    let (hour, minute, second) = (rng.u8(..24), rng.u8(..60), rng.u8(..60));
    format!("2025-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}Z")
}

fn uuid(rng: &mut Rng) -> String {
    let group = |length| (0..length).map(|_| rng.digit(16)).collect::<String>();
    [8, 4, 4, 4, 12].map(group).join("-")
}

pub fn url(rng: &mut Rng) -> String {
    let path = several(rng, 1, 4, |rng| format!("/{}", word(rng)));
    format!("https://example.org{path}")
}

fn class(rng: &mut Rng) -> String {
    let name = pick(rng, &["Pool", "RequestDispatcher", "Scheduler", "Main"]);
    format!("org.example.{}.{name}", word(rng))
}

pub fn words(rng: &mut Rng, least: u8, most: u8) -> String {
    let words: Vec<_> = (0..rng.u8(least..=most)).map(|_| word(rng)).collect();
    words.join(" ")
}

pub fn word(rng: &mut Rng) -> &'static str {
    const WORDS: &str = "a the of to in is was for with after not new week server request \
        connection timeout cache release update session started failed configuration queue disk \
        network retry interview review morning garden river history performance";
    static LIST: LazyLock<Vec<&str>> = LazyLock::new(|| WORDS.split(' ').collect());
    pick(rng, &LIST)
}

pub fn several(rng: &mut Rng, least: u8, most: u8, part: fn(&mut Rng) -> String) -> String {
    (0..rng.u8(least..=most)).map(|_| part(rng)).collect()
}

pub fn pick(rng: &mut Rng, choices: &[&'static str]) -> &'static str {
    // A `u32` gives the same sequence at every pointer width.
    choices[rng.u32(..choices.len() as u32) as usize]
}
