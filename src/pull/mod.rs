//! The front ends, which give the core its text and turn its results into events.

#[cfg(feature = "tokio")]
mod async_reader;
mod feeder;
mod input;
mod methods;
#[cfg(feature = "parallel")]
pub(crate) mod parallel;
mod parser;
mod reader;
mod source;
mod stream;
#[cfg(test)]
mod tests;

#[cfg(feature = "tokio")]
pub use async_reader::AsyncReader;
pub use feeder::Feeder;
pub use input::Input;
#[cfg(feature = "parallel")]
pub use parallel::{Batch, ParallelReader};
pub use parser::{IdleParser, Parser};
pub use reader::Reader;
pub(crate) use source::Chunk;
pub(crate) use stream::Stream;
