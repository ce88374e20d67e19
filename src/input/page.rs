//! The single-byte encodings, through `encoding_rs` and `oem_cp`.

use encoding_rs::{KOI8_U, WINDOWS_874};
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

const DOS: [(u16, &str); 16] = [
    (437, "IBM437"),
    (720, "IBM720"),
    (737, "IBM737"),
    (775, "IBM775"),
    (850, "IBM850"),
    (852, "IBM852"),
    (855, "IBM855"),
    (857, "IBM857"),
    (858, "IBM858"),
    (860, "IBM860"),
    (861, "IBM861"),
    (862, "IBM862"),
    (863, "IBM863"),
    (864, "IBM864"),
    (865, "IBM865"),
    (869, "IBM869"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Page {
    /// As browsers read it.
    Web(&'static encoding_rs::Encoding),
    /// The ISO part that a Windows code page extends: 0x80 to 0x9F are controls.
    IsoPartOf(&'static encoding_rs::Encoding),
    /// As in RFC 2319. What browsers call so is KOI8-RU.
    Koi8U,
    /// An index into [`DOS`].
    Dos(u8),
}

impl Page {
    pub(super) fn dos(number: u16) -> Option<Self> {
        DOS.iter().position(|page| page.0 == number).map(|index| Self::Dos(index as u8))
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Web(table) if table == KOI8_U => "KOI8-RU",
            Self::Web(table) => table.name(),
            Self::IsoPartOf(table) if table == WINDOWS_874 => "ISO-8859-11",
            Self::IsoPartOf(_) => "ISO-8859-9",
            Self::Koi8U => "KOI8-U",
            Self::Dos(index) => DOS[usize::from(index)].1,
        }
    }

    pub(super) fn char_of(self, byte: u8) -> Option<char> {
        let table = match (self, byte) {
            (_, ..0x80) | (Self::IsoPartOf(_), ..0xA0) => return Some(char::from(byte)),
            (Self::Koi8U, 0xAE) => return Some('╝'),
            (Self::Koi8U, 0xBE) => return Some('╬'),
            (Self::Dos(index), _) => {
                return DECODING_TABLE_CP_MAP.get(&DOS[usize::from(index)].0)?.decode_char_checked(byte);
            }
            (Self::Koi8U, _) => KOI8_U,
            (Self::Web(table) | Self::IsoPartOf(table), _) => table,
        };
        let (mut decoder, mut unit) = (table.new_decoder_without_bom_handling(), [0; 2]);
        let (.., written) = decoder.decode_to_utf16_without_replacement(&[byte], &mut unit, true);
        char::from_u32(unit[0].into()).filter(|_| written == 1)
    }
}
