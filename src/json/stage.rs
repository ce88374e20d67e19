//! The buffer in which short pieces of JSON are put together.
//!
//! Its size is fixed, so one test makes room for several pieces. Each is copied as a whole block, of
//! which the next overwrites what was too much.

use fearless_simd::prelude::*;

use super::escape::{BLOCK, Rest, escape, plain_len};
use crate::hot::unlikely;

const SIZE: usize = 2048;

/// The rest of a longer string goes straight to the output.
const STAGED_BLOCKS: usize = 3;

/// The most that is written after one test.
const ROOM: usize = (STAGED_BLOCKS + 1) * BLOCK;

pub(super) type Buffer = [u8; SIZE + ROOM];

pub(super) struct Stage<'a> {
    buffer: &'a mut Buffer,
    len: usize,
    out: &'a mut Vec<u8>,
}

impl<'a> Stage<'a> {
    #[inline(always)]
    pub(super) fn new(buffer: &'a mut Buffer, out: &'a mut Vec<u8>) -> Self {
        Self { buffer, len: 0, out }
    }

    /// Moves all to the output, and gives that.
    #[inline(always)]
    pub(super) fn flush(&mut self) -> &mut Vec<u8> {
        append(self.out, &self.buffer[..std::mem::take(&mut self.len)]);
        self.out
    }

    #[inline(always)]
    fn room(&mut self) -> &mut [u8] {
        if self.len >= SIZE {
            unlikely();
            self.flush();
        }
        &mut self.buffer[self.len..][..ROOM]
    }

    #[inline(always)]
    pub(super) fn push<const N: usize>(&mut self, bytes: &[u8; N]) {
        self.room()[..N].copy_from_slice(bytes);
        self.len += N;
    }

    /// Takes back the comma that the last [`push`](Self::push) has ended with.
    #[inline(always)]
    pub(super) fn drop_comma(&mut self) {
        self.len -= 1;
    }

    /// Writes an XML name, which has no character that JSON escapes, between two marks.
    #[inline(always)]
    pub(super) fn name<const M: usize, const N: usize>(
        &mut self,
        before: &[u8; M],
        name: Rest<'_>,
        after: &[u8; N],
    ) {
        let Some(block) = name.bytes.first_chunk::<BLOCK>().filter(|_| name.len <= BLOCK) else {
            unlikely();
            self.push(before);
            append(self.flush(), name.text());
            return self.push(after);
        };
        let room = self.room();
        room[..M].copy_from_slice(before);
        room[M..][..BLOCK].copy_from_slice(block);
        room[M + name.len..][..N].copy_from_slice(after);
        self.len += M + name.len + N;
    }

    /// Writes the member for `name="value"`, which `tag` begins with, if both are short and plain.
    #[inline(always)]
    pub(super) fn short_attribute(
        &mut self,
        simd: impl Simd,
        tag: &[u8],
        name_len: usize,
        len: usize,
    ) -> Option<()> {
        let tag = tag.first_chunk::<{ 2 * BLOCK + 2 }>().filter(|_| name_len <= BLOCK)?;
        let value = tag[name_len + "='".len()..].first_chunk()?;
        (len <= plain_len(simd, value)).then_some(())?;
        let room = self.room();
        room[..2].copy_from_slice(b"\"@");
        room[2..][..BLOCK].copy_from_slice(&tag[..BLOCK]);
        let after_name = &mut room[2 + name_len..];
        after_name[..4].copy_from_slice(b"\":\" ");
        after_name[3..][..BLOCK].copy_from_slice(value);
        after_name[3 + len..][..2].copy_from_slice(b"\",");
        self.len += name_len + len + r#""@":"","#.len();
        Some(())
    }

    /// Writes a string between two marks, which have its quotes.
    #[inline(always)]
    pub(super) fn string<const M: usize, const N: usize>(
        &mut self,
        simd: impl Simd,
        before: &[u8; M],
        mut text: Rest<'_>,
        after: &[u8; N],
    ) {
        self.room()[..M].copy_from_slice(before);
        self.len += M;
        // It all fits the room.
        for _ in 0..STAGED_BLOCKS {
            let Some((block, bytes)) = text.bytes.split_first_chunk() else { break };
            let (plain, room) = (plain_len(simd, block), &mut self.buffer[self.len..]);
            room[..BLOCK].copy_from_slice(block);
            if text.len <= plain {
                room[text.len..][..N].copy_from_slice(after);
                self.len += text.len + N;
                return;
            } else if plain < BLOCK {
                break;
            }
            (self.len, text) = (self.len + BLOCK, Rest { bytes, len: text.len - BLOCK });
        }
        unlikely();
        escape(self.flush(), text.bytes, text.len);
        self.push(after);
    }
}

#[inline(never)]
fn append(out: &mut Vec<u8>, bytes: &[u8]) {
    out.extend_from_slice(bytes);
}
