//! The structs that a user of each format would write for quick-xml.

use serde::Deserialize;
use serde::de::DeserializeOwned;

pub trait Document: DeserializeOwned + PartialEq {
    type Record: DeserializeOwned + PartialEq;
    const RECORD: &str;

    fn records(&self) -> &[Self::Record];
}

macro_rules! document {
    ($type:ty, $record:ty, $name:literal, $($field:ident).+) => {
        impl Document for $type {
            type Record = $record;
            const RECORD: &str = $name;

            fn records(&self) -> &[$record] {
                &self.$($field).+
            }
        }
    };
}

document!(Events, Event, "Event", event);
document!(Feedback, Report, "record", record);
document!(Posts, Post, "row", row);
document!(Rss, Item, "item", channel.item);

#[derive(Deserialize, PartialEq)]
pub struct Events {
    #[serde(rename = "Event", default)]
    event: Vec<Event>,
}

#[derive(Deserialize, PartialEq)]
pub struct Event {
    #[serde(rename = "System")]
    system: System,
    #[serde(rename = "EventData")]
    event_data: Option<EventData>,
    #[serde(rename = "RenderingInfo")]
    rendering_info: Option<RenderingInfo>,
}

#[derive(Deserialize, PartialEq)]
struct System {
    #[serde(rename = "Provider")]
    provider: Provider,
    #[serde(rename = "EventID")]
    event_id: EventId,
    #[serde(rename = "Version")]
    version: Option<u8>,
    #[serde(rename = "Level")]
    level: u8,
    #[serde(rename = "Task")]
    task: Option<u16>,
    #[serde(rename = "Opcode")]
    opcode: Option<u8>,
    #[serde(rename = "Keywords")]
    keywords: String,
    #[serde(rename = "TimeCreated")]
    time_created: TimeCreated,
    #[serde(rename = "EventRecordID")]
    event_record_id: u64,
    #[serde(rename = "Execution")]
    execution: Option<Execution>,
    #[serde(rename = "Channel")]
    channel: String,
    #[serde(rename = "Computer")]
    computer: String,
    #[serde(rename = "Security")]
    security: Security,
}

#[derive(Deserialize, PartialEq)]
struct Provider {
    #[serde(rename = "@Name")]
    name: String,
    #[serde(rename = "@Guid")]
    guid: Option<String>,
}

#[derive(Deserialize, PartialEq)]
struct EventId {
    #[serde(rename = "@Qualifiers")]
    qualifiers: Option<u16>,
    #[serde(rename = "$text")]
    text: u32,
}

#[derive(Deserialize, PartialEq)]
struct TimeCreated {
    #[serde(rename = "@SystemTime")]
    system_time: String,
}

#[derive(Deserialize, PartialEq)]
struct Execution {
    #[serde(rename = "@ProcessID")]
    process_id: u32,
    #[serde(rename = "@ThreadID")]
    thread_id: u32,
}

#[derive(Deserialize, PartialEq)]
struct Security {
    #[serde(rename = "@UserID")]
    user_id: Option<String>,
}

#[derive(Deserialize, PartialEq)]
struct EventData {
    #[serde(rename = "Data", default)]
    data: Vec<Data>,
}

#[derive(Deserialize, PartialEq)]
struct Data {
    #[serde(rename = "@Name")]
    name: Option<String>,
    #[serde(rename = "$text")]
    text: Option<String>,
}

#[derive(Deserialize, PartialEq)]
struct RenderingInfo {
    #[serde(rename = "Message")]
    message: Option<String>,
    #[serde(rename = "Level")]
    level: Option<String>,
}

#[derive(Deserialize, PartialEq)]
pub struct Feedback {
    report_metadata: Metadata,
    #[serde(default)]
    record: Vec<Report>,
}

#[derive(Deserialize, PartialEq)]
struct Metadata {
    org_name: String,
    email: String,
    report_id: String,
}

#[derive(Deserialize, PartialEq)]
pub struct Report {
    row: Row,
    identifiers: Identifiers,
    auth_results: AuthResults,
}

#[derive(Deserialize, PartialEq)]
struct Row {
    source_ip: String,
    count: u32,
    policy_evaluated: Policy,
}

#[derive(Deserialize, PartialEq)]
struct Policy {
    disposition: String,
    dkim: String,
    spf: String,
}

#[derive(Deserialize, PartialEq)]
struct Identifiers {
    header_from: String,
}

#[derive(Deserialize, PartialEq)]
struct AuthResults {
    #[serde(default)]
    dkim: Vec<AuthResult>,
    #[serde(default)]
    spf: Vec<AuthResult>,
}

#[derive(Deserialize, PartialEq)]
struct AuthResult {
    domain: String,
    result: String,
}

#[derive(Deserialize, PartialEq)]
pub struct Posts {
    #[serde(default)]
    row: Vec<Post>,
}

#[derive(Deserialize, PartialEq)]
pub struct Post {
    #[serde(rename = "@Id")]
    id: u32,
    #[serde(rename = "@PostTypeId")]
    post_type_id: u8,
    #[serde(rename = "@ParentId")]
    parent_id: Option<u32>,
    #[serde(rename = "@AcceptedAnswerId")]
    accepted_answer_id: Option<u32>,
    #[serde(rename = "@CreationDate")]
    creation_date: String,
    #[serde(rename = "@Score")]
    score: i32,
    #[serde(rename = "@ViewCount")]
    view_count: Option<u32>,
    #[serde(rename = "@Body")]
    body: String,
    #[serde(rename = "@OwnerUserId")]
    owner_user_id: Option<i32>,
    #[serde(rename = "@LastActivityDate")]
    last_activity_date: String,
    #[serde(rename = "@Title")]
    title: Option<String>,
    #[serde(rename = "@Tags")]
    tags: Option<String>,
    #[serde(rename = "@AnswerCount")]
    answer_count: Option<u32>,
    #[serde(rename = "@CommentCount")]
    comment_count: u32,
}

#[derive(Deserialize, PartialEq)]
pub struct Rss {
    channel: Channel,
}

#[derive(Deserialize, PartialEq)]
struct Channel {
    title: Option<String>,
    #[serde(default)]
    item: Vec<Item>,
}

#[derive(Deserialize, PartialEq)]
pub struct Item {
    title: String,
    link: String,
    description: String,
    #[serde(rename = "pubDate")]
    pub_date: Option<String>,
    guid: Guid,
    enclosure: Option<Enclosure>,
    duration: Option<String>,
    explicit: Option<String>,
}

#[derive(Deserialize, PartialEq)]
struct Guid {
    #[serde(rename = "@isPermaLink")]
    is_perma_link: Option<bool>,
    #[serde(rename = "$text")]
    text: String,
}

#[derive(Deserialize, PartialEq)]
struct Enclosure {
    #[serde(rename = "@url")]
    url: String,
    #[serde(rename = "@length")]
    length: String,
    #[serde(rename = "@type")]
    kind: String,
}
