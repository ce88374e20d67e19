//! Tests on other people's data. They are ignored unless asked for, and need `SAXIFRAGE_TEST_DATA`
//! to name a folder with `xmlconf`, `corpus` and `cases`. Some need Python with `feedparser`.

mod canonical;
mod cases;
mod corpus;
mod ingestion;
mod support;
mod writing;
mod xmlconf;
