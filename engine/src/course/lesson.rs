//! Reads a lesson: Markdown whose `#` heading is its title, and whose `##` and `###` headings begin its parts.
//!
//! A part holds at most one shader in each language. `### Hint` and `### Solution` belong to the part before them.

use std::ops::Range;
use std::rc::Rc;

use pulldown_cmark::{Event, HeadingLevel, Tag, TagEnd};

use super::blocks::{Block, fenced_blocks, markdown_parser};
use super::challenge::Challenge;
use lanewise_program::diagnostic::{Diagnostic, Span};
use lanewise_scenario::{Language, Source};

pub const MAX_LESSON_BYTES: usize = 1 << 20;
const MAX_PARTS: usize = 100;
const MAX_HINTS: usize = 20;
const MAX_TRIALS: usize = 20;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lesson {
    pub title: String,
    /// The Markdown before the first part.
    pub introduction: String,
    /// At least one.
    pub parts: Vec<Part>,
}

/// One screen of a lesson.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Part {
    pub title: String,
    pub text: String,
    pub topic: Option<Rc<Topic>>,
    pub shaders: Vec<Shader>,
    pub hints: Vec<String>,
    /// The Markdown under `### Solution`, and the shaders there.
    pub explanation: String,
    pub solutions: Vec<Shader>,
}

/// A `##` section with no shader, whose text the `###` parts under it share.
#[derive(Debug, PartialEq, Eq)]
pub struct Topic {
    pub title: String,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Shader {
    pub block: Block,
    pub language: Language,
    pub challenge: Option<Challenge>,
}

impl Shader {
    pub fn source(&self) -> Source {
        Source::new(self.block.text.clone())
    }
}

impl Part {
    pub fn is_challenge(&self) -> bool {
        self.shaders.iter().any(|shader| shader.challenge.is_some())
    }

    /// The solution in the language of one of the part's shaders.
    pub fn solution(&self, shader: &Shader) -> Option<&Shader> {
        self.solutions
            .iter()
            .find(|solution| solution.language == shader.language)
    }
}

impl Lesson {
    pub fn read(markdown: &str) -> Result<Lesson, Diagnostic> {
        if markdown.len() > MAX_LESSON_BYTES {
            return Err(Diagnostic::new(
                Span::default(),
                "the lesson is longer than the limit of 1 MiB",
            ));
        }
        let mut builder = LessonBuilder::default();
        let mut blocks = fenced_blocks(markdown).into_iter().peekable();
        for section in sections(markdown) {
            let inside =
                std::iter::from_fn(|| blocks.next_if(|block| block.range.start < section.body.end));
            let (text, shaders) = separate_shaders(markdown, section.body.clone(), inside)?;
            builder.add(section, text, shaders)?;
        }
        let mut lesson = builder.lesson;
        if lesson.parts.iter().all(|part| part.shaders.is_empty()) {
            let message = "the lesson has no shader";
            return Err(Diagnostic::new(Span::default(), message)
                .help("put one in a fenced `lanewise` block"));
        }
        if lesson.title.is_empty() {
            lesson.title = "Lesson".to_owned();
        }
        Ok(lesson)
    }
}

/// A heading and what follows it. The text before the first heading counts as being under an empty `#`.
struct Section {
    level: HeadingLevel,
    title: String,
    body: Range<usize>,
}

fn sections(markdown: &str) -> Vec<Section> {
    let mut sections = Vec::new();
    let mut section = Section {
        level: HeadingLevel::H1,
        title: String::new(),
        body: 0..markdown.len(),
    };
    let mut depth = 0;
    let mut in_title = false;
    for (event, range) in markdown_parser(markdown).into_offset_iter() {
        match &event {
            Event::Start(Tag::Heading { level, .. })
                if depth == 0 && *level <= HeadingLevel::H3 =>
            {
                section.body.end = range.start;
                sections.push(section);
                section = Section {
                    level: *level,
                    title: String::new(),
                    body: range.end..markdown.len(),
                };
                in_title = true;
            }
            Event::End(TagEnd::Heading(_)) => in_title = false,
            Event::Text(text) | Event::Code(text) | Event::InlineHtml(text) if in_title => {
                section.title.push_str(text)
            }
            _ => {}
        }
        match event {
            Event::Start(_) => depth += 1,
            Event::End(_) => depth -= 1,
            _ => {}
        }
    }
    sections.push(section);
    sections
}

/// Separates a section's prose from its shaders and their trials.
fn separate_shaders(
    markdown: &str,
    mut body: Range<usize>,
    blocks: impl Iterator<Item = Block>,
) -> Result<(String, Vec<Shader>), Diagnostic> {
    let mut text = String::new();
    let mut shaders = Vec::new();
    for block in blocks {
        let range = block.range.clone();
        if block.is_scenario() && !block.has("ignore") {
            add_shader(&mut shaders, block)?;
        } else if block.language() == "toml" && block.has("trial") {
            add_trial(&mut shaders, block)?;
        } else {
            continue;
        }
        text.push_str(&markdown[body.start..range.start]);
        body.start = range.end;
    }
    text.push_str(markdown.get(body).unwrap_or_default());
    Ok((text.trim().to_owned(), shaders))
}

fn add_shader(shaders: &mut Vec<Shader>, block: Block) -> Result<(), Diagnostic> {
    let language = Language::of(&block.text);
    if shaders.iter().any(|shader| shader.language == language) {
        let message = "a part of a lesson holds one shader in each language, and this is a second";
        return Err(Diagnostic::new(block.fence(), message)
            .help("give it a heading, or mark the block `ignore`"));
    }
    shaders.push(Shader {
        challenge: Challenge::of(&block)?,
        language,
        block,
    });
    Ok(())
}

fn add_trial(shaders: &mut [Shader], block: Block) -> Result<(), Diagnostic> {
    let Some(Challenge::Fix { trials }) = shaders
        .last_mut()
        .and_then(|shader| shader.challenge.as_mut())
    else {
        return Err(Diagnostic::new(
            block.fence(),
            "a trial must follow a `lanewise fix` block",
        ));
    };
    if trials.len() == MAX_TRIALS {
        return Err(Diagnostic::new(
            block.fence(),
            format!("a challenge is limited to {MAX_TRIALS} trials"),
        ));
    }
    trials.push(block.text);
    Ok(())
}

#[derive(Default)]
struct LessonBuilder {
    lesson: Lesson,
    topic: Option<Rc<Topic>>,
    /// Whether the last part is a `##` section with no shader, which a `###` turns into a topic.
    could_be_topic: bool,
}

impl LessonBuilder {
    fn add(
        &mut self,
        section: Section,
        text: String,
        shaders: Vec<Shader>,
    ) -> Result<(), Diagnostic> {
        let Section { level, title, .. } = section;
        let first_word = title
            .split([' ', ':'])
            .next()
            .unwrap_or_default()
            .to_ascii_lowercase();
        let challenge = self
            .lesson
            .parts
            .last_mut()
            .filter(|part| level == HeadingLevel::H3 && part.is_challenge());
        match (challenge, first_word.as_str()) {
            (Some(part), "hint") => add_hint(part, text, &shaders),
            (Some(part), "solution") => {
                part.explanation = text;
                part.solutions = shaders;
                Ok(())
            }
            _ if level == HeadingLevel::H1 && self.lesson.title.is_empty() => {
                self.set_title(title, text, shaders)
            }
            _ => self.add_part(
                level,
                Part {
                    title,
                    text,
                    shaders,
                    ..Part::default()
                },
            ),
        }
    }

    /// Takes the title. A shader right under it makes a part, so that a short lesson needs no other heading.
    fn set_title(
        &mut self,
        title: String,
        text: String,
        shaders: Vec<Shader>,
    ) -> Result<(), Diagnostic> {
        self.lesson.title = title;
        if shaders.is_empty() {
            self.lesson.introduction = format!("{}\n\n{text}", self.lesson.introduction)
                .trim()
                .to_owned();
            return Ok(());
        }
        self.add_part(
            HeadingLevel::H1,
            Part {
                text,
                shaders,
                ..Part::default()
            },
        )
    }

    fn add_part(&mut self, level: HeadingLevel, mut part: Part) -> Result<(), Diagnostic> {
        if level != HeadingLevel::H3 {
            self.topic = None;
        } else if self.could_be_topic {
            self.topic = self
                .lesson
                .parts
                .pop()
                .map(|Part { title, text, .. }| Rc::new(Topic { title, text }));
        }
        if self.lesson.parts.len() == MAX_PARTS {
            return Err(Diagnostic::new(
                Span::default(),
                format!("a lesson is limited to {MAX_PARTS} parts"),
            ));
        }
        self.could_be_topic = level == HeadingLevel::H2 && part.shaders.is_empty();
        part.topic = self.topic.clone();
        self.lesson.parts.push(part);
        Ok(())
    }
}

fn add_hint(part: &mut Part, text: String, shaders: &[Shader]) -> Result<(), Diagnostic> {
    if let Some(shader) = shaders.first() {
        let refusal = Diagnostic::new(shader.block.fence(), "a hint cannot hold a shader to run");
        return Err(refusal.help("mark the block `ignore` to show it as text"));
    }
    if part.hints.len() == MAX_HINTS {
        return Err(Diagnostic::new(
            Span::default(),
            format!("a challenge is limited to {MAX_HINTS} hints"),
        ));
    }
    part.hints.push(text);
    Ok(())
}
