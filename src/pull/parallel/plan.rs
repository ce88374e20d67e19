//! Starting the threads for one input.

use std::io::Read;
use std::num::NonZero;
use std::sync::Mutex;
use std::thread;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::attempt::{Job, Work};
use super::split::{Buffers, Splitter};
use super::window::{Ranges, Window};
use crate::options::Options;
use crate::selector::Selector;

pub(crate) const BATCH_SIZE: usize = 128 << 10;

/// The calling thread's part: it takes the ranges in order, whose guessed state is `S` and outcome `T`.
pub(crate) trait Leader<S, T> {
    type Output;

    fn lead(self, ranges: &mut impl Ranges<S, T>) -> Self::Output;
}

pub(crate) struct Plan<'p> {
    pub records: &'p Selector,
    /// Those that the bytes are decoded by, and those that the text is read by.
    pub options: &'p Options,
    pub document: &'p Options,
    pub jobs: usize,
    pub batch_size: usize,
    /// Whether a source that times out has only paused.
    pub resumes: bool,
}

impl Plan<'_> {
    pub(crate) fn run<W: Work, L: Leader<W::State, W::Outcome>>(
        self,
        source: impl Read + Send,
        work: &W,
        leader: L,
    ) -> L::Output {
        let Self { records, options, document, jobs, batch_size, resumes } = self;
        let threads = NonZero::new(jobs).or(thread::available_parallelism().ok()).map_or(1, NonZero::get);
        // Where no thread can be started, this one can still do the work.
        let pool =
            (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads - 1).build().ok()).flatten();
        let workers = pool.as_ref().map_or(0, ThreadPool::current_num_threads);
        let job = Job {
            records,
            options: document,
            work,
            splitter: Mutex::new(Splitter::new(source, options, batch_size, resumes)),
            tasks: Mutex::default(),
            buffers: (0..=workers).map(|_| Mutex::new(Buffers::new(batch_size))).collect(),
        };
        match pool {
            Some(pool) => pool.in_place_scope(|scope| leader.lead(&mut Window::new(&job, Some(scope)))),
            None => leader.lead(&mut Window::new(&job, None)),
        }
    }
}
