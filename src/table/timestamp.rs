//! Reading the dates of logs and feeds: ISO 8601, and RFC 822 as feeds really write it.

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveTime, Utc, Weekday};

/// RFC 822's zones, and others that have only one meaning, with their hours east.
#[rustfmt::skip]
const ZONES: [(&str, i32); 28] = [
    ("", 0), ("Z", 0), ("UT", 0), ("UTC", 0), ("GMT", 0),
    ("EST", -5), ("EDT", -4), ("CST", -6), ("CDT", -5), ("MST", -7), ("MDT", -6), ("PST", -8), ("PDT", -7),
    ("AKST", -9), ("AKDT", -8), ("HST", -10),
    ("WET", 0), ("WEST", 1), ("CET", 1), ("CEST", 2), ("EET", 2), ("EEST", 3),
    ("JST", 9), ("KST", 9), ("AEST", 10), ("AEDT", 11), ("NZST", 12), ("NZDT", 13),
];

/// A time without a zone is taken as UTC, and a date without a time as its midnight.
pub(super) fn parse(text: &str) -> Option<DateTime<Utc>> {
    let time = DateTime::parse_from_rfc3339(text).ok().or_else(|| in_parts(text))?.to_utc();
    (0..=9999).contains(&time.year()).then_some(time)
}

fn in_parts(text: &str) -> Option<DateTime<FixedOffset>> {
    let (mut date, rest) = numeric_date(text).or_else(|| mail_date(text))?;
    let clock = rest.strip_prefix(['T', 't', ' ']).map(str::trim_start).filter(|clock| digits(clock) > 0);
    let (time, offset) = match clock {
        // The end of the day, which is the start of the next.
        Some(clock) if clock.starts_with("24:") => {
            date = date.succ_opt()?;
            time_and_zone(&clock.replacen("24", "00", 1)).filter(|&(time, _)| time == NaiveTime::MIN)?
        }
        Some(clock) => time_and_zone(&clock.replace(',', "."))?,
        None => (NaiveTime::MIN, zone(rest)?),
    };
    date.and_time(time).and_local_timezone(offset).single()
}

/// How many digits it begins with. chrono's fields take fewer than their width, so each form is told by this.
fn digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

fn numeric_date(text: &str) -> Option<(NaiveDate, &str)> {
    let format = match (digits(text), text.as_bytes().get(4)) {
        (4, Some(b'-')) => "%Y-%m-%d",
        (4, Some(b'/')) => "%Y/%m/%d",
        (8, _) => "%Y%m%d",
        _ => return None,
    };
    NaiveDate::parse_and_remainder(text, format).ok()
}

/// `[Mon[day],] 2 Jan[uary] [20]06`, or with `Sept`. Feeds often have the day of the week wrong, so it is not compared.
fn mail_date(text: &str) -> Option<(NaiveDate, &str)> {
    let is_day = |day: &str| day.parse::<Weekday>().is_ok() || matches!(day, "Tues" | "Thur" | "Thurs");
    let after_day = text.split_once([',', ' ']).filter(|(day, _)| is_day(day));
    let text = after_day.map_or(text, |(_, rest)| rest.trim_start());
    let (date, rest) = ["%d %B %Y", "%d %bt %Y"]
        .iter()
        .find_map(|format| NaiveDate::parse_and_remainder(text, format).ok())?;
    let century = match text[..text.len() - rest.len()].bytes().rev().take_while(u8::is_ascii_digit).count() {
        _ if date.year() < 0 => return None,
        4 => 0,
        2 if date.year() < 50 => 2000,
        2 => 1900,
        _ => return None,
    };
    Some((date.with_year(date.year() + century)?, rest))
}

fn time_and_zone(text: &str) -> Option<(NaiveTime, FixedOffset)> {
    let formats: &[&str] = match digits(text) {
        1 | 2 => &["%H:%M:%S%.f", "%H:%M"],
        4 => &["%H%M"],
        6 => &["%H%M%S%.f"],
        _ => &[],
    };
    let (time, rest) = formats.iter().find_map(|format| NaiveTime::parse_and_remainder(text, format).ok())?;
    Some((time, zone(rest)?))
}

/// A name, or `[GMT]+hh[[:]mm]`, and perhaps a comment in parentheses.
fn zone(text: &str) -> Option<FixedOffset> {
    let text = match text.strip_suffix(')').and_then(|text| text.split_once('(')) {
        // With no zone before it, the comment may be what says the time.
        Some((zone, comment)) if zone.trim().is_empty() => comment.trim(),
        Some((zone, _)) => zone.trim(),
        None => text.trim(),
    };
    let (name, offset) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
    let &(_, hours) = ZONES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim_end()))?;
    match (hours, offset.len()) {
        (_, 0) => FixedOffset::east_opt(hours * 3600),
        (0, 3) => format!("{offset}00").parse().ok(),
        (0, 5) if digits(&offset[1..]) == 4 => offset.parse().ok(),
        (0, 6) if offset.as_bytes()[3] == b':' => offset.parse().ok(),
        _ => None,
    }
}
