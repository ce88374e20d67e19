//! A zip archive, read from front to back so that a pipe or a cut file will do.
//!
//! The central directory comes last, and serves only to check that no member was missed.

mod header;
mod member;

use std::io;

use header::Local;
use member::Member;

use super::content;
use super::format::bad_data;
use super::lookahead::Lookahead;
use super::streams::{Junk, begins_stream};
use crate::error::is_passing;

const NOUN: &str = "the zip archive";

#[derive(Default)]
pub(super) struct Archive {
    member: Option<Member>,
    met: u64,
    listed: u64,
    /// Past the end record, where another archive may follow.
    is_closed: bool,
    has_failed: bool,
}

impl Archive {
    pub(super) fn member_name(&self) -> Option<&str> {
        self.member.as_ref().map(|member| member.header.name.as_str())
    }

    /// Reads from the current member.
    pub(super) fn read(&mut self, input: &mut Lookahead<'_>, out: &mut [u8]) -> io::Result<usize> {
        self.member.as_mut().map_or(Ok(0), |member| member.read(input, out))
    }

    /// Goes to the next member that is no folder, and tells whether there is one.
    pub(super) fn advance(&mut self, input: &mut Lookahead<'_>, junk: &mut Junk) -> io::Result<bool> {
        if self.has_failed || self.member.as_ref().is_some_and(|member| member.is_cut) {
            return Ok(false);
        }
        let found = self.find_member(input, junk);
        self.has_failed = found.as_ref().is_err_and(|error| !is_passing(error));
        found
    }

    fn find_member(&mut self, input: &mut Lookahead<'_>, junk: &mut Junk) -> io::Result<bool> {
        loop {
            if let Some(member) = &mut self.member {
                member.skip(input)?;
                self.member = None;
            }
            if self.is_closed && !self.find_next_archive(input, junk)? {
                return Ok(false);
            }
            let len = peek_record(input)?;
            let record = &input.held()[..len];
            match &record[..4] {
                header::LOCAL => {
                    self.member = Some(Member::new(Local::parse(record)));
                    self.met += 1;
                }
                header::CENTRAL => self.listed += 1,
                header::END if self.met != self.listed => {
                    let (met, listed) = (self.met, self.listed);
                    return Err(bad_data(format_args!(
                        "{NOUN} is damaged: it lists {listed} members and holds {met}"
                    )));
                }
                header::END => self.is_closed = true,
                _ => {}
            }
            input.consume(len);
            if self.member_name().is_some_and(|name| !name.ends_with(['/', '\\'])) {
                return Ok(true);
            }
        }
    }

    fn find_next_archive(&mut self, input: &mut Lookahead<'_>, junk: &mut Junk) -> io::Result<bool> {
        loop {
            let held = input.peek(8)?;
            let padding = content::padding_len(held);
            if held.is_empty() {
                return input.check_end().map(|()| false);
            } else if held.starts_with(header::LOCAL) {
                self.is_closed = false;
                return Ok(true);
            } else if padding == 0 && !junk.is_allowed {
                return Err(bad_data(format_args!(
                    "junk follows {NOUN}; to pass over it, turn on `lenient`"
                )));
            } else if begins_stream(held) == Some(true) || matches!(held, [b'<', b'/', ..] | [b'/', b'>', ..])
            {
                return Err(bad_data(format_args!("XML or compressed data follows {NOUN}, and is not read")));
            }
            junk.skipped += u64::from(padding == 0);
            input.consume(padding.max(1));
        }
    }
}

/// Reads until all of the next record is held, and gives its length.
fn peek_record(input: &mut Lookahead<'_>) -> io::Result<usize> {
    loop {
        match header::record_len(input.held()) {
            None => {
                return Err(bad_data(format_args!("{NOUN} is damaged: no header is where one should be")));
            }
            Some(len) if len <= input.held().len() => return Ok(len),
            Some(_) if input.fill()? => {}
            Some(_) => return Err(input.cut(NOUN)),
        }
    }
}
