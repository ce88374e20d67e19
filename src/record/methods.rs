//! The methods that the sources of records have alike.

/// For a type with the field `engine`.
macro_rules! setting_methods {
    () => {
        /// Names all the paths that will be asked for, before the first record is read. Of what lies
        /// between the records, only what they need is then kept.
        pub fn set_fields<'p>(&mut self, fields: impl IntoIterator<Item = &'p $crate::FieldPath>) {
            self.engine.scanner.ancestors = $crate::record::ancestors::Ancestors::for_fields(fields);
        }

        /// Names the input, for [`Record::file`](crate::Record::file) and the path `file()`.
        pub fn set_file_name(&mut self, name: &str) {
            self.engine.scanner.file = Some(name.into());
        }
    };
}

/// For a type with the field `engine`.
macro_rules! progress_methods {
    () => {
        /// Says that the writer is idle, as at the end of a log that is being followed.
        ///
        /// A record that was cut looks like one that holds the records after it, until much later input
        /// proves it cut. After this call, and until more input comes, plain evidence is enough: a whole
        /// record that follows, and that stands as a child would not.
        pub fn settle(&mut self) {
            self.engine.settle();
        }

        /// Allows it to leave out of the coming records whatever these paths cannot reach, which is still
        /// checked. That is quicker, but such a record is good for nothing else. Call it between two records.
        pub fn keep_only<'p>(&mut self, paths: impl IntoIterator<Item = &'p $crate::FieldPath>) {
            self.engine.scanner.prune($crate::record::scanner::Pruning::of(paths));
        }

        /// How many repairs [`lenient`](crate::Options::lenient) has made so far, in records and between them.
        pub fn repairs(&self) -> u64 {
            self.engine.scanner.notices.repairs
        }
    };
}

/// For a type with the fields `engine`, `chunk` and `source` and the method `step`, which is `async` if the words `async await` are given.
macro_rules! reading_methods {
    ($($async:tt $await:tt)?) => {
        /// The next record, which is valid until the next call. `None` is the input's end.
        ///
        /// # Errors
        /// A fault in the document, a limit, or a failure of the source. Reading can go on after one
        /// that has [`skipped`](crate::Error::skipped) bytes or [would block](crate::Error::is_would_block).
        /// After any other there are no more records.
        #[inline]
        pub $($async)? fn next_record(&mut self) -> Result<Option<Record<'_>>> {
            self.next_turn(false)$(.$await)?.map(|turn| self.engine.record(turn))
        }

        /// Like [`next_record`](Self::next_record), but it also gives the repairs and violations
        /// that lie between the records.
        ///
        /// # Errors
        /// As for [`next_record`](Self::next_record).
        #[inline]
        pub $($async)? fn next_found(&mut self) -> Result<Option<Found<'_>>> {
            self.next_turn(true)$(.$await)?.map(|turn| self.engine.found(turn))
        }

        /// The next record as a `T`; see [`de`](crate::de).
        ///
        /// # Errors
        /// As for [`next_record`](Self::next_record). A record that does not fit, or that has a
        /// violation, is an error too, after which reading can go on.
        #[cfg(feature = "serde")]
        #[inline]
        pub $($async)? fn next_value<T: serde::de::DeserializeOwned>(&mut self) -> Result<Option<T>> {
            while let Some(found) = self.next_found()$(.$await)?? {
                if let Some(value) = found.value() {
                    return value.map(Some);
                }
            }
            Ok(None)
        }

        #[inline]
        $($async)? fn next_turn(&mut self, all: bool) -> Result<Turn> {
            loop {
                let turn = self.step(all)?;
                if turn != Turn::NeedInput {
                    return Ok(turn);
                }
                let read = self.source.read(self.chunk.room())$(.$await)?;
                self.engine.take_read(&mut self.chunk, read)?;
            }
        }

        /// Sets the most bytes that one read asks for, from 1. The default is 64 KiB.
        pub fn set_read_size(&mut self, bytes: usize) {
            self.chunk.size = bytes;
        }

        /// The source.
        pub fn get_ref(&self) -> &R {
            &self.source
        }

        /// The source. Bytes that you read from it are lost to the records.
        pub fn get_mut(&mut self) -> &mut R {
            &mut self.source
        }

        /// The source. What was read from it but not yet lent is lost.
        pub fn into_inner(self) -> R {
            self.source
        }
    };
}
pub(super) use {progress_methods, reading_methods, setting_methods};
