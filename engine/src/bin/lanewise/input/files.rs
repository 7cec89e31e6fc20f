//! Reads files and standard input as text.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use lanewise::scenario::limits;
use lanewise::text;

/// Room for the largest source in any encoding.
const MAX_FILE_BYTES: usize = 4 * limits::SOURCE_BYTES;

pub fn read_bytes(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader
        .take(MAX_FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() > MAX_FILE_BYTES {
        return Err(io::Error::other(format!(
            "it is larger than the limit of {} MiB",
            MAX_FILE_BYTES >> 20
        )));
    }
    Ok(bytes)
}

/// The text of an included file, from the first folder that has it, or why that cannot be read.
pub fn include(folders: &[PathBuf], name: &str) -> Option<Result<String, String>> {
    let name = PathBuf::from(name.replace('\\', "/"));
    let exact = folders.iter().map(|folder| folder.join(&name));
    let path = exact
        .chain(
            folders
                .iter()
                .filter_map(|folder| in_any_case(folder, &name)),
        )
        .find(|path| path.is_file())?;
    let bytes = File::open(path)
        .and_then(read_bytes)
        .map_err(|error| error.to_string());
    Some(bytes.and_then(|bytes| text::read(&bytes).map_err(|error| error.message)))
}

/// Shaders written on Windows do not always spell a file's name in its own case.
fn in_any_case(folder: &Path, name: &Path) -> Option<PathBuf> {
    name.iter()
        .try_fold(Path::new(".").join(folder), |folder, part| {
            let exact = folder.join(part);
            if exact.exists() {
                return Some(exact);
            }
            Some(
                fs::read_dir(folder)
                    .ok()?
                    .flatten()
                    .find(|entry| entry.file_name().eq_ignore_ascii_case(part))?
                    .path(),
            )
        })
}
