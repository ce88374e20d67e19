//! What a [`Parser`](super::Parser) can read.

/// XML in memory: `str`, `[u8]`, and their owned forms.
///
/// A string is already decoded, so its encoding declaration is ignored. This trait is sealed.
pub trait Input: Sealed {
    /// Whether it is a string.
    fn is_decoded(&self) -> bool {
        matches!(self.whole(), Whole::Text(_))
    }

    /// Its bytes, which for a string are UTF-8.
    fn input_bytes(&self) -> &[u8] {
        match self.whole() {
            Whole::Text(text) => text.as_bytes(),
            Whole::Bytes(bytes) => bytes,
        }
    }
}

impl<T: Sealed + ?Sized> Input for T {}

#[derive(Debug)]
pub enum Whole<'a> {
    Text(&'a str),
    Bytes(&'a [u8]),
}

pub trait Sealed {
    #[doc(hidden)]
    fn whole(&self) -> Whole<'_>;
}

impl Sealed for str {
    fn whole(&self) -> Whole<'_> {
        Whole::Text(self)
    }
}

impl Sealed for [u8] {
    fn whole(&self) -> Whole<'_> {
        Whole::Bytes(self)
    }
}

impl<const N: usize> Sealed for [u8; N] {
    fn whole(&self) -> Whole<'_> {
        Whole::Bytes(self)
    }
}

impl Sealed for String {
    fn whole(&self) -> Whole<'_> {
        Whole::Text(self)
    }
}

impl Sealed for Vec<u8> {
    fn whole(&self) -> Whole<'_> {
        Whole::Bytes(self)
    }
}

impl<T: Sealed + ?Sized> Sealed for &T {
    fn whole(&self) -> Whole<'_> {
        T::whole(self)
    }
}

impl<T: Sealed + ?Sized> Sealed for Box<T> {
    fn whole(&self) -> Whole<'_> {
        T::whole(self)
    }
}

impl<T: Sealed + ToOwned + ?Sized> Sealed for std::borrow::Cow<'_, T> {
    fn whole(&self) -> Whole<'_> {
        T::whole(self)
    }
}
