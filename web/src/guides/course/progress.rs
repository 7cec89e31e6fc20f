//! What a student has done, kept in the browser, or until the page closes where storage is blocked.
//!
//! `progress.LESSON` holds a character for each part: `1` a solved challenge, `0` an open one, `-` no challenge.
//! `work.HASH` holds the edited text of one shader, and `language` the language last chosen.

use std::cell::RefCell;

use lanewise::course::Lesson;
use lanewise::scenario::Language;

use crate::browser::storage;

thread_local! {
    /// What storage would not take, the newest last.
    static UNSTORED: RefCell<Vec<(String, String)>> = const { RefCell::new(Vec::new()) };
}

pub fn recall(key: &str) -> Option<String> {
    let unstored = UNSTORED.with_borrow(|kept| {
        kept.iter()
            .find(|(name, _)| name == key)
            .map(|kept| kept.1.clone())
    });
    unstored.or_else(|| storage::get(key))
}

pub fn keep(key: &str, value: &str) {
    UNSTORED.with_borrow_mut(|kept| {
        kept.retain(|(name, _)| name != key);
        if !storage::set(key, value) {
            kept.push((key.to_owned(), value.to_owned()));
        }
    });
}

pub fn forget(key: &str) {
    UNSTORED.with_borrow_mut(|kept| kept.retain(|(name, _)| name != key));
    storage::remove(key);
}

/// A short name for a text, which stays the same from one release to the next (FNV-1a).
pub fn fingerprint(text: &str) -> String {
    let hash = text.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    });
    format!("{hash:016x}")
}

/// The marks of one lesson.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Progress(String);

impl Progress {
    pub fn of(lesson: &str) -> Progress {
        Progress(recall(&format!("progress.{lesson}")).unwrap_or_default())
    }

    pub fn is_solved(&self, part: usize) -> bool {
        self.0.as_bytes().get(part) == Some(&b'1')
    }

    /// How many challenges are solved, and of how many. Both are 0 until one is.
    pub fn score(&self) -> (usize, usize) {
        (
            self.0.matches('1').count(),
            self.0.matches(['0', '1']).count(),
        )
    }

    pub fn is_complete(&self) -> bool {
        self.0.contains('1') && !self.0.contains('0')
    }

    pub fn solve(name: &str, lesson: &Lesson, solved: usize) {
        let before = Progress::of(name);
        let marks =
            lesson
                .parts
                .iter()
                .enumerate()
                .map(|(index, part)| match part.is_challenge() {
                    false => '-',
                    true if index == solved || before.is_solved(index) => '1',
                    true => '0',
                });
        keep(&format!("progress.{name}"), &marks.collect::<String>());
    }

    pub fn clear(lesson: &str) {
        forget(&format!("progress.{lesson}"));
    }
}

pub fn language() -> Language {
    if recall("language").as_deref() == Some("assembly") {
        Language::Assembly
    } else {
        Language::Hlsl
    }
}

pub fn choose_language(language: Language) {
    keep(
        "language",
        match language {
            Language::Assembly => "assembly",
            Language::Hlsl => "hlsl",
        },
    );
}
