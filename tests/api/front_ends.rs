//! The parsers and readers, and their context.

use std::borrow::Cow;
use std::fmt::Debug;
use std::io::Read;
use std::iter::FusedIterator;
use std::ops::Range;

use saxifrage::{
    Bump, Context, EntityPosition, EntitySource, Event, Expansion, Feeder, IdleParser, Input, Limit, Options,
    ParameterEntities, Parser, Position, Reader, Result, Selector, StartTag,
};

fn methods<'a, R: Read>() {
    let _: fn(&'a str, &'a Bump) -> Parser<'a> = Parser::new;
    let _: fn(&'a str, &'a Bump, Options) -> Parser<'a> = Parser::with_options;
    let _: fn(Parser<'a>) -> IdleParser = Parser::reset;
    let _: for<'s> fn(&'s Parser<'a>) -> Context<'s> = Parser::context;
    let _: fn(&mut Parser<'a>, &Selector) -> Result<Option<StartTag<'a>>> = Parser::next_element;
    let _: fn(&mut Parser<'a>, usize) -> Result<Option<StartTag<'a>>> = Parser::next_child;
    let _: fn(&mut Parser<'a>) -> Result<()> = Parser::skip_element;
    let _: fn(&mut Parser<'a>) -> Result<&'a str> = Parser::read_text;
    let _: fn(&mut Parser<'a>) -> Result<&'a str> = Parser::read_raw;

    let _: fn() -> IdleParser = IdleParser::new;
    let _: fn(Options) -> IdleParser = IdleParser::with_options;
    let _: fn(IdleParser, &'a str, &'a Bump) -> Parser<'a> = IdleParser::parse;

    let _: fn(R) -> Reader<R> = Reader::new;
    let _: fn(R, Options) -> Reader<R> = Reader::with_options;
    let _: for<'s> fn(&'s mut Reader<R>) -> Result<Option<Event<'s>>> = Reader::next_event;
    let _: for<'s> fn(&'s mut Reader<R>) -> Result<Option<(Event<'s>, Context<'s>)>> =
        Reader::next_with_context;
    let _: for<'s> fn(&'s mut Reader<R>, &Selector) -> Result<Option<StartTag<'s>>> = Reader::next_element;
    let _: for<'s> fn(&'s mut Reader<R>, usize) -> Result<Option<StartTag<'s>>> = Reader::next_child;
    let _: fn(&mut Reader<R>) -> Result<()> = Reader::skip_element;
    let _: for<'s> fn(&'s mut Reader<R>) -> Result<&'s str> = Reader::read_text;
    let _: for<'s> fn(&'s mut Reader<R>) -> Result<&'s str> = Reader::read_raw;
    let _: for<'s> fn(&'s Reader<R>) -> Context<'s> = Reader::context;
    let _: fn(&mut Reader<R>, usize) = Reader::set_read_size;
    let _: fn(&mut Reader<R>, R) -> R = Reader::reset;
    let _: for<'s> fn(&'s Reader<R>) -> &'s R = Reader::get_ref;
    let _: for<'s> fn(&'s mut Reader<R>) -> &'s mut R = Reader::get_mut;
    let _: fn(Reader<R>) -> R = Reader::into_inner;

    let _: fn() -> Feeder = Feeder::new;
    let _: fn(Options) -> Feeder = Feeder::with_options;
    let _: fn(&mut Feeder, &[u8]) = Feeder::feed;
    let _: fn(&mut Feeder, &str) = Feeder::feed_str;
    let _: fn(&mut Feeder) = Feeder::finish;
    let _: fn(&Feeder) -> bool = Feeder::is_done;
    let _: fn(&mut Feeder) = Feeder::reset;
    let _: for<'s> fn(&'s mut Feeder) -> Result<Option<Event<'s>>> = Feeder::next_event;
    let _: for<'s> fn(&'s mut Feeder) -> Result<Option<(Event<'s>, Context<'s>)>> = Feeder::next_with_context;
    let _: for<'s> fn(&'s Feeder) -> Context<'s> = Feeder::context;
    let _: for<'s> fn(&'s mut Feeder, &Selector) -> Result<Option<StartTag<'s>>> = Feeder::next_element;
    let _: for<'s> fn(&'s mut Feeder, usize) -> Result<Option<Option<StartTag<'s>>>> = Feeder::next_child;
    let _: fn(&mut Feeder) -> Result<Option<()>> = Feeder::skip_element;
    let _: for<'s> fn(&'s mut Feeder) -> Result<Option<&'s str>> = Feeder::read_text;
    let _: for<'s> fn(&'s mut Feeder) -> Result<Option<&'s str>> = Feeder::read_raw;
    let _: fn(&mut Feeder, bool) = Feeder::set_trivia;
    let _: fn(&mut Feeder, Expansion) = Feeder::set_expansion;
    let _: fn(&mut Feeder, ParameterEntities) = Feeder::set_parameter_entities;
    let _: fn(&mut Feeder, bool) = Feeder::set_entity_requests;
    let _: fn(&mut Feeder, EntitySource) = Feeder::supply_entity;
    let _: fn(&mut Feeder, Option<&str>) = Feeder::set_base;

    let _: fn(&Context<'a>) -> Position = Context::position;
    let _: fn(&Context<'a>, usize) -> Position = Context::position_at;
    let _: fn(&Context<'a>) -> Range<u64> = Context::byte_range;
    let _: fn(&Context<'a>) -> &'a str = Context::raw;
    let _: fn(&Context<'a>) -> &'a str = Context::remaining;
    let _: fn(&Context<'a>) -> &'a [u8] = Context::unread;
    let _: fn(&Context<'a>) -> usize = Context::depth;
    let _: fn(&Context<'a>, &Selector) -> bool = Context::matches;
    let _: fn(&Context<'a>) -> Option<EntityPosition<'a>> = Context::entity;
    let _: fn(&Context<'a>) -> Option<EntityPosition<'a>> = Context::external_entity;
    let _: fn(&Context<'a>) -> bool = Context::is_partial;
    let _: fn(&Context<'a>) -> u64 = Context::repairs;
    let _: fn(&Context<'a>) -> u64 = Context::violations;
    let _: fn(&Context<'a>, Limit, u64) -> Result<()> = Context::check_limit;
}

fn traits<'a, R: Send + Unpin>() {
    let _: fn(bumpalo::Bump) -> Bump = |arena| arena;
    implements!([FusedIterator<Item = Result<Event<'a>>> + Debug] Parser<'a>);
    implements!([Debug + Send + Unpin] Reader<R>);
    implements!([Debug + Send + Unpin + Default] Feeder, IdleParser);
    implements!([Debug + Copy] Context<'a>);
    let _: fn(&str) -> bool = <str as Input>::is_decoded;
    let _: fn(&str) -> &[u8] = <str as Input>::input_bytes;
    implements!([Input] str, [u8], [u8; 4], String, Vec<u8>, &str, Box<[u8]>, Cow<'a, str>);
}

#[cfg(feature = "tokio")]
mod asynchronous {
    use saxifrage::AsyncReader;
    use tokio::io::AsyncRead;

    use super::*;

    fn methods<R: AsyncRead + Unpin>() {
        let _: fn(R) -> AsyncReader<R> = AsyncReader::new;
        let _: fn(R, Options) -> AsyncReader<R> = AsyncReader::with_options;
        let _: for<'s> fn(&'s AsyncReader<R>) -> Context<'s> = AsyncReader::context;
        let _: fn(&mut AsyncReader<R>, usize) = AsyncReader::set_read_size;
        let _: fn(&mut AsyncReader<R>, R) -> R = AsyncReader::reset;
        let _: for<'s> fn(&'s AsyncReader<R>) -> &'s R = AsyncReader::get_ref;
        let _: for<'s> fn(&'s mut AsyncReader<R>) -> &'s mut R = AsyncReader::get_mut;
        let _: fn(AsyncReader<R>) -> R = AsyncReader::into_inner;
    }

    /// Each future can be part of a task that moves between threads.
    fn futures<R: AsyncRead + Unpin + Send>(reader: &mut AsyncReader<R>, selector: &Selector) {
        fn gives<T>(_: impl Future<Output = Result<T>> + Send) {}
        gives::<Option<Event<'_>>>(reader.next_event());
        gives::<Option<(Event<'_>, Context<'_>)>>(reader.next_with_context());
        gives::<Option<StartTag<'_>>>(reader.next_element(selector));
        gives::<Option<StartTag<'_>>>(reader.next_child(0_usize));
        gives::<()>(reader.skip_element());
        gives::<&str>(reader.read_text());
        gives::<&str>(reader.read_raw());
        implements!([Debug + Send + Unpin] AsyncReader<R>);
    }
}

#[cfg(feature = "parallel")]
mod parallel {
    use saxifrage::{Batch, Error, ParallelReader};

    use super::*;

    fn methods<'a, R: Read + Send>() {
        let _: fn(R, Selector) -> ParallelReader<R> = ParallelReader::new;
        let _: fn(R, Selector, Options) -> ParallelReader<R> = ParallelReader::with_options;
        let _: fn(ParallelReader<R>, usize) -> ParallelReader<R> = ParallelReader::jobs;
        let _: fn(ParallelReader<R>, usize) -> ParallelReader<R> = ParallelReader::batch_size;

        let _: for<'s> fn(&'s mut Batch<'a>) -> Result<Option<Event<'s>>> = Batch::next_event;
        let _: for<'s> fn(&'s mut Batch<'a>) -> Result<Option<(Event<'s>, Context<'s>)>> =
            Batch::next_with_context;
        let _: for<'s> fn(&'s mut Batch<'a>, &Selector) -> Result<Option<StartTag<'s>>> = Batch::next_element;
        let _: for<'s> fn(&'s mut Batch<'a>, usize) -> Result<Option<StartTag<'s>>> = Batch::next_child;
        let _: fn(&mut Batch<'a>) -> Result<()> = Batch::skip_element;
        let _: for<'s> fn(&'s mut Batch<'a>) -> Result<&'s str> = Batch::read_text;
        let _: for<'s> fn(&'s mut Batch<'a>) -> Result<&'s str> = Batch::read_raw;
        let _: for<'s> fn(&'s Batch<'a>) -> Context<'s> = Batch::context;
    }

    /// Neither the source nor the error has to be `Send`.
    fn for_each_batch<T: Default + Send, E: From<Error>>(
        reader: ParallelReader<impl Read + Send>,
        map: impl Fn(&mut Batch<'_>, &mut T) -> Result<(), E> + Sync,
        deliver: impl FnMut(T) -> Result<(), E>,
    ) -> Result<(), E> {
        reader.for_each_batch::<T, E>(map, deliver)
    }

    fn traits<R: Send>() {
        implements!([Debug + Send] ParallelReader<R>);
        implements!([Debug] Batch<'_>);
    }
}
