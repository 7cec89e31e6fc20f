//! Reads the files that a person picks or drops.

use gloo::file::File;
use web_sys::FileList;

use crate::parts;

/// A larger file is refused before it is read. The engine has lower limits of its own for what it loads.
const MAX_FILE_BYTES: u64 = 64 << 20;

pub struct TextFile {
    pub name: String,
    pub text: String,
}

/// Takes the files out of a list, which the browser empties once its event is over.
pub fn list(files: Option<FileList>) -> Vec<File> {
    files.map_or_else(Vec::new, |files| gloo::file::FileList::from(files).to_vec())
}

/// Each file as text, whatever its encoding; DXBC becomes a listing. The error is a sentence.
pub async fn read(files: Vec<File>) -> Result<Vec<TextFile>, String> {
    let read = parts::FILE_READER.fetch().await;
    let read = read.ok_or(
        "The reader of files could not be fetched. Check the connection and try again, or reload.",
    )?;
    let mut texts = Vec::new();
    for file in files {
        let name = file.name();
        let refuse = |why: String| format!("{name} was not opened: {why}.");
        if file.size() > MAX_FILE_BYTES {
            return Err(refuse(format!(
                "it is larger than the limit on file size, {} MiB",
                MAX_FILE_BYTES >> 20
            )));
        }
        let bytes = gloo::file::futures::read_as_bytes(&file)
            .await
            .map_err(|error| refuse(error.to_string()))?;
        let text = read(&bytes).map_err(|error| refuse(error.message))?;
        texts.push(TextFile { name, text });
    }
    Ok(texts)
}
