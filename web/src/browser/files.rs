//! The files that a person picks or drops.

use gloo::file::File;
use web_sys::FileList;

/// Takes the files out of a list, which the browser empties once its event is over.
pub fn list(files: Option<FileList>) -> Vec<File> {
    files.map_or_else(Vec::new, |files| gloo::file::FileList::from(files).to_vec())
}
