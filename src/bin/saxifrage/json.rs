//! Writing flat JSON objects.

pub use saxifrage::json::write_string as string;

/// An object that is being appended to a buffer. Its keys are not escaped.
#[must_use]
pub struct Object<'o>(&'o mut Vec<u8>);

impl<'o> Object<'o> {
    /// Begins an object with its first member.
    #[inline(always)]
    pub fn new(out: &'o mut Vec<u8>, key: &str, value: &str) -> Self {
        Self(out).key(b'{', key).value(value)
    }

    #[inline(always)]
    pub fn string(self, key: &str, value: &str) -> Self {
        self.key(b',', key).value(value)
    }

    /// Leaves the member out if there is no value.
    #[inline(always)]
    pub fn optional(self, key: &str, value: Option<&str>) -> Self {
        match value {
            Some(value) => self.string(key, value),
            None => self,
        }
    }

    /// Leaves the member out unless `present`.
    #[inline(always)]
    pub fn flag(self, present: bool, key: &str, value: bool) -> Self {
        if present { self.key(b',', key).raw(if value { "true" } else { "false" }) } else { self }
    }

    pub fn number(self, key: &str, value: u64) -> Self {
        self.key(b',', key).raw(&value.to_string())
    }

    #[inline(always)]
    pub fn array<T>(
        self,
        key: &str,
        items: impl IntoIterator<Item = T>,
        write: impl Fn(&mut Vec<u8>, T),
    ) -> Self {
        let object = self.key(b',', key).raw("[");
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                object.0.push(b',');
            }
            write(object.0, item);
        }
        object.raw("]")
    }

    #[inline(always)]
    pub fn close(self) {
        self.0.push(b'}');
    }

    #[inline(always)]
    fn key(self, separator: u8, key: &str) -> Self {
        self.0.extend_from_slice(&[separator, b'"']);
        self.raw(key).raw("\":")
    }

    #[inline(always)]
    fn value(self, value: &str) -> Self {
        string(self.0, value);
        self
    }

    #[inline(always)]
    fn raw(self, json: &str) -> Self {
        self.0.extend_from_slice(json.as_bytes());
        self
    }
}
