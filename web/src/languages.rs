//! The readers of assembly and HLSL, each a lazy module, and the reading of files with them.

use gloo::file::File;
use lanewise::diagnostic::Diagnostic;
use lanewise::scenario::{FrontEnd, Language};
use wasm_split_helpers::wasm_split;

use crate::browser::lazy::{Lazy, Loaded};

type Decode = fn(&[u8]) -> Result<String, Diagnostic>;

static ASSEMBLY: Lazy<FrontEnd> = Lazy::new(|| Box::pin(load_assembly()));
static HLSL: Lazy<FrontEnd> = Lazy::new(|| Box::pin(load_hlsl()));
static DECODER: Lazy<Decode> = Lazy::new(|| Box::pin(load_decoder()));

/// A larger file is refused before it is read. The engine has lower limits of its own for what it loads.
const MAX_FILE_BYTES: u64 = 64 << 20;

pub struct TextFile {
    pub name: String,
    pub text: String,
}

pub fn front_end(language: Language) -> &'static Lazy<FrontEnd> {
    match language {
        Language::Assembly => &ASSEMBLY,
        Language::Hlsl => &HLSL,
    }
}

#[wasm_split(assembly, fallible)]
fn load_assembly() -> Loaded<FrontEnd> {
    Ok(FrontEnd::ASSEMBLY)
}

/// Reading a file takes the tables of the East Asian code pages, which a link does not need.
#[wasm_split(files, fallible)]
fn load_decoder() -> Loaded<Decode> {
    Ok(lanewise::text::read)
}

#[wasm_split(hlsl, fallible)]
fn load_hlsl() -> Loaded<FrontEnd> {
    Ok(FrontEnd::HLSL)
}

/// Each file as text, whatever its encoding; DXBC becomes a listing. The error is a sentence.
pub async fn read_files(files: Vec<File>) -> Result<Vec<TextFile>, String> {
    let read = DECODER.fetch().await;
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
