//! The buffer behind `buffer_text`, which both faces share.

use super::SettingError;
use crate::Context;

/// What comes directly after a run of text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Next {
    StartTag,
    EndTag,
    Unknown,
}

impl Next {
    /// Looks past the text event of `context`: text that a handled tag will flush anyway needs no copy.
    #[inline(always)]
    pub(super) fn after(context: Context<'_>) -> Self {
        match context.unread() {
            [b'<', b'/', ..] => Self::EndTag,
            [b'<', b'A'..=u8::MAX, ..] => Self::StartTag,
            _ => Self::Unknown,
        }
    }
}

/// Joins runs of text until an event with a handler comes. It is empty whenever any other callback runs.
pub(super) struct TextBuffer {
    pub enabled: bool,
    pub text: String,
    size: usize,
}

impl TextBuffer {
    pub(super) fn new() -> Self {
        Self { enabled: false, text: String::new(), size: 8192 }
    }

    /// An empty buffer with the same settings.
    pub(super) fn like(&self) -> Self {
        Self { enabled: self.enabled, text: String::new(), size: self.size }
    }

    pub(super) fn reset(&mut self) {
        self.text.clear();
    }

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    #[inline(always)]
    pub(super) fn size(&self) -> usize {
        self.size
    }

    pub(super) fn set_size(&mut self, bytes: usize) -> Result<(), SettingError> {
        if bytes == 0 {
            return Err(SettingError::NotSupported("a buffer size of 0".to_owned()));
        }
        self.size = bytes;
        Ok(())
    }

    /// Whether `piece` fits behind what is waiting.
    #[inline]
    pub(super) fn takes(&self, piece: &str) -> bool {
        self.enabled && self.text.len() + piece.len() <= self.size
    }
}
