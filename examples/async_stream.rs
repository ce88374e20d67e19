//! Reads records from a stream whose root never closes, over a loopback socket of its own.
//!
//! `cargo run --features tokio --example async_stream [COUNT]` stops after COUNT records, or 5.

use std::error::Error;
use std::time::Duration;
use std::{env, io};

use saxifrage::{AsyncReader, Selector};
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{sleep, timeout};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let count: u64 = env::args().nth(1).map_or(Ok(5), |count| count.parse())?;
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let address = listener.local_addr()?;
    tokio::spawn(send_readings(listener));

    let mut reader = AsyncReader::new(TcpStream::connect(address).await?);
    let reading: Selector = "/stream/reading".parse()?;
    let mut seen = 0;
    while seen < count {
        // The call is cancel-safe: a timeout in the middle of a tag loses nothing.
        let Ok(next) = timeout(Duration::from_secs(1), reader.next_element(&reading)).await else {
            eprintln!("still waiting");
            continue;
        };
        let Some(tag) = next? else { break };
        let id: u64 = tag.attribute("id").ok_or("a reading without an id")?.parse()?;
        println!("reading {id}: {}", reader.read_text().await?);
        seen += 1;
    }
    Ok(())
}

/// Writes until the other end goes away, each record in two halves as a network may deliver it.
async fn send_readings(listener: TcpListener) -> io::Result<()> {
    let (mut socket, _) = listener.accept().await?;
    socket.write_all(b"<stream>").await?;
    for id in 1_u64.. {
        let record = format!("<reading id='{id}'>{} &#176;C</reading>", 15 + id % 7);
        let (head, tail) = record.as_bytes().split_at(record.len() / 2);
        socket.write_all(head).await?;
        sleep(Duration::from_millis(10)).await;
        socket.write_all(tail).await?;
    }
    Ok(())
}
