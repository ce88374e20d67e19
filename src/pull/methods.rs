//! The methods that several front ends have alike.

/// Seeking, for a type with the field `stream` and the method `read_to`, which is `async` if the
/// words `async await` are given.
macro_rules! seek_methods {
    ($($async:tt $await:tt)?) => {
        /// Goes to the next element that `selector` picks, at any depth. `None` is the document's end.
        /// It does not stop at the end of the open element; [`next_child`](Self::next_child) does.
        ///
        /// # Errors
        /// Whatever is passed over is checked all the same.
        pub $($async)? fn next_element(&mut self, selector: &Selector) -> Result<Option<StartTag<'_>>> {
            self.read_to(Goal::Element(selector))$(.$await)?.map(|found| self.stream.start_tag(found))
        }

        /// Goes to the next child of the open element at this [`depth`](Context::depth), past whatever
        /// is left of the child before. `None` is that element's end, or that none is open there.
        ///
        /// # Errors
        /// Whatever is passed over is checked all the same.
        pub $($async)? fn next_child(&mut self, depth: usize) -> Result<Option<StartTag<'_>>> {
            self.read_to(Goal::Child(depth))$(.$await)?.map(|found| self.stream.start_tag(found))
        }

        /// Goes past the end of the innermost open element: after a start event, that element.
        ///
        /// # Errors
        /// Whatever is passed over is checked all the same.
        pub $($async)? fn skip_element(&mut self) -> Result<()> {
            self.read_to(Goal::End(Collect::Nothing))$(.$await)?.map(drop)
        }

        /// The rest of the element's text; see [`Parser::read_text`](crate::Parser::read_text). The start
        /// tag is gone after it, so copy what you need of its attributes first.
        ///
        /// # Errors
        /// A fault on the way, or more text than [`Limit::TokenLength`](crate::Limit::TokenLength).
        pub $($async)? fn read_text(&mut self) -> Result<&str> {
            self.read_to(Goal::End(Collect::Text))$(.$await)?.map(|_| self.stream.collected())
        }

        /// The element's source; see [`Parser::read_raw`](crate::Parser::read_raw).
        ///
        /// # Errors
        /// A fault on the way, or more source than [`Limit::TokenLength`](crate::Limit::TokenLength).
        pub $($async)? fn read_raw(&mut self) -> Result<&str> {
            self.read_to(Goal::End(Collect::Raw))$(.$await)?.map(|_| self.stream.collected())
        }

        /// The source between the element's tags; see [`Parser::read_inner_xml`](crate::Parser::read_inner_xml).
        ///
        /// # Errors
        /// As for [`read_raw`](Self::read_raw).
        pub $($async)? fn read_inner_xml(&mut self) -> Result<&str> {
            self.read_to(Goal::End(Collect::Inner))$(.$await)?.map(|_| self.stream.collected())
        }
    };
}

/// The methods that do no reading, for a type with the fields `stream`, `chunk` and `source`.
macro_rules! source_methods {
    ($reader:ident) => {
        impl<R> $reader<R> {
            /// The place, source text and depth of the last event.
            #[inline]
            pub fn context(&self) -> Context<'_> {
                self.stream.context()
            }

            /// Sets the most bytes that one read asks for, from 1. The default is 64 KiB. The command's
            /// flag for it is `--buffer-size`.
            #[doc(alias = "buffer_size")]
            pub fn set_read_size(&mut self, bytes: usize) {
                self.chunk.size = bytes;
            }

            /// Begins another document with the same options and memory, and gives back the old source.
            pub fn reset(&mut self, source: R) -> R {
                self.stream.reset();
                std::mem::replace(&mut self.source, source)
            }

            /// The source.
            pub fn get_ref(&self) -> &R {
                &self.source
            }

            /// The source. Bytes that you read from it are lost to the parser.
            pub fn get_mut(&mut self) -> &mut R {
                &mut self.source
            }

            /// The source. What was read from it but not yet parsed is lost.
            pub fn into_inner(self) -> R {
                self.source
            }
        }

        impl<R> std::fmt::Debug for $reader<R> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_tuple(stringify!($reader)).field(&self.context()).finish()
            }
        }
    };
}
pub(super) use {seek_methods, source_methods};
