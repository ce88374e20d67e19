//! Running the command: to its end, or live beside the test.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use tempfile::TempDir;

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// The command with these arguments, which are split at spaces, and all streams piped.
pub fn command(args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_saxifrage"));
    command.args(args.split(' ').filter(|arg| !arg.is_empty()));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Outcome {
    pub fn of(command: &mut Command, input: &[u8]) -> Self {
        let mut child = command.spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = thread::scope(|scope| {
            // The command may stop reading at a fault.
            scope.spawn(move || stdin.write_all(input).is_ok());
            child.wait_with_output().unwrap()
        });
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }

    /// Asserts the exit code and every line of standard output and standard error.
    #[track_caller]
    pub fn is(&self, code: i32, out: &[&str], err: &[&str]) {
        let joined = |lines: &[&str]| lines.iter().map(|line| format!("{line}\n")).collect();
        assert_eq!(*self, Self { code, out: joined(out), err: joined(err) });
    }

    /// Asserts the exit code, and that standard error holds `words`.
    #[track_caller]
    pub fn says(&self, code: i32, words: &str) {
        assert!(self.code == code && self.err.contains(words), "expected {code} and {words:?}: {self:?}");
    }
}

/// Runs the command on standard input.
pub fn run(args: &str, input: impl AsRef<[u8]>) -> Outcome {
    Outcome::of(command(args).arg("-"), input.as_ref())
}

/// A temporary working folder.
pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        for (name, content) in files {
            folder.write(name, content);
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn append(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::File::options().append(true).open(self.path(name)).unwrap().write_all(content.as_ref()).unwrap();
    }

    pub fn command(&self, args: &str) -> Command {
        let mut command = command(args);
        command.current_dir(self.0.path());
        command
    }

    pub fn run(&self, args: &str) -> Outcome {
        Outcome::of(&mut self.command(args), b"")
    }
}

/// A command that is still running. It is ended on drop.
pub struct Live {
    child: Child,
    out: Receiver<String>,
    err: Receiver<String>,
}

impl Live {
    pub fn start(mut command: Command) -> Self {
        let mut child = command.spawn().unwrap();
        let (out, err) = (lines_of(child.stdout.take().unwrap()), lines_of(child.stderr.take().unwrap()));
        Self { child, out, err }
    }

    pub fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.child.stdin.as_mut().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    /// Waits for the next line of standard output.
    #[track_caller]
    pub fn prints(&self, line: &str) {
        let printed = self.out.recv_timeout(PATIENCE);
        assert_eq!(printed.as_deref(), Ok(line), "{:?}", self.err.try_iter().collect::<Vec<_>>());
    }

    /// Waits for a line of standard output that holds `words`.
    #[cfg(all(unix, feature = "parquet"))]
    #[track_caller]
    pub fn prints_one_with(&mut self, words: &str) {
        wait_for(&self.out, words);
    }

    /// Waits for the next line of standard error.
    #[track_caller]
    pub fn tells(&self, line: &str) {
        assert_eq!(self.err.recv_timeout(PATIENCE).as_deref(), Ok(line));
    }

    /// Waits for a line of standard error that holds `words`.
    #[track_caller]
    pub fn mentions(&self, words: &str) {
        wait_for(&self.err, words);
    }

    /// Ends the command, and gives what is left of standard error.
    pub fn stop(&mut self) -> Vec<String> {
        assert!(self.child.try_wait().unwrap().is_none(), "{:?}", self.err.iter().collect::<Vec<_>>());
        self.child.kill().unwrap();
        self.err.iter().collect()
    }

    /// Waits for the command to end while standard input stays open, and gives the exit code.
    pub fn ends(&mut self) -> i32 {
        let began = std::time::Instant::now();
        while self.child.try_wait().unwrap().is_none() {
            assert!(began.elapsed() < PATIENCE, "the command is still running");
            thread::sleep(Duration::from_millis(10));
        }
        self.finish()
    }

    /// Closes standard input, and gives the exit code.
    pub fn finish(&mut self) -> i32 {
        self.child.wait().unwrap().code().unwrap()
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[track_caller]
fn wait_for(lines: &Receiver<String>, words: &str) {
    let mut told = Vec::new();
    while !told.last().is_some_and(|line: &String| line.contains(words)) {
        told.push(lines.recv_timeout(PATIENCE).unwrap_or_else(|_| panic!("no {words:?} in {told:?}")));
    }
}

fn lines_of(stream: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        BufReader::new(stream).lines().map_while(Result::ok).try_for_each(|l| sender.send(l))
    });
    receiver
}
