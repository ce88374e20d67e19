//! The documents that are measured: generated ones, and real ones from outside the repository.

use std::path::{Path, PathBuf};
use std::{env, fs};

use fastrand::Rng;

use super::generate::KINDS;

/// Large enough that a branch predictor cannot learn the input by heart.
pub const GENERATED_BYTES: usize = 1 << 20;
pub const SEED: u64 = 1998;

/// Named UTF-8 text: one document, or a batch of them.
pub struct Input {
    pub name: String,
    pub xml: String,
}

/// One seeded document of each kind.
pub fn generated() -> Vec<Input> {
    let inputs = KINDS.iter().map(|kind| Input {
        name: format!("generated-{}", kind.name),
        xml: kind.document(&mut Rng::with_seed(SEED), GENERATED_BYTES),
    });
    inputs.collect()
}

/// The files that `$SAXIFRAGE_TEST_DATA/bench-files.txt` lists, one relative path a line.
/// There are none when the variable is not set.
pub fn real() -> Result<Vec<Input>, String> {
    let Some(folder) = env::var_os("SAXIFRAGE_TEST_DATA").map(PathBuf::from) else {
        return Ok(Vec::new());
    };
    let list = read(&folder.join("bench-files.txt"))?;
    let paths = list.lines().map(str::trim).filter(|line| !line.is_empty());
    let inputs = paths.map(|path| {
        let name = path.rsplit_once('/').map_or(path, |(_, name)| name);
        Ok(Input { name: name.escape_debug().to_string(), xml: read(&folder.join(path))? })
    });
    inputs.collect()
}

fn read(path: &Path) -> Result<String, String> {
    fs::read_to_string(path).map_err(|error| format!("cannot read {path:?}: {error}"))
}
