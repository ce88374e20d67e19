//! Tests of `ParallelReader`.

mod batches;
mod equality;
mod generate;
