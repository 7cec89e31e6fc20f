//! Declarations of `u#`, `t#`, `cb#` and `s#`.
//!
//! The dialects say the same things in different places: as suffixes of the keyword, before the register or after it.

use super::cursor::{Cursor, Parsed, is_name_letter};
use super::declaration::declared_register;
use super::number::count;
use super::operand::selection;
use super::reader::Reader;
use lanewise_program::diagnostic::{Diagnostic, Span};
use lanewise_program::program::reflection::tidy;
use lanewise_program::program::spelling::{DIMENSIONS, RETURN_TYPES, same_word};
use lanewise_program::program::{Class, Dimension, Resource, ResourceKind, ReturnType, Slot};

const CLASSES: [(&str, Class); 5] = [
    ("dcl_uav", Class::Uav),
    ("dcl_resource", Class::Texture),
    ("dcl_constantbuffer", Class::ConstantBuffer),
    ("dcl_constant_buffer", Class::ConstantBuffer),
    ("dcl_sampler", Class::Sampler),
];

/// What a line has said so far.
struct Draft {
    resource: Resource,
    dimension: Option<Dimension>,
    returns: Option<[ReturnType; 4]>,
    samples: u32,
    stride: Option<u32>,
    rows: Option<u32>,
    dynamic: bool,
    comparison: bool,
}

impl Reader {
    /// False if the keyword is not that of a resource.
    pub fn resource(&mut self, cursor: &mut Cursor, keyword: &str, span: Span) -> Parsed<bool> {
        let found = CLASSES
            .iter()
            .find_map(|&(prefix, class)| Some((class, keyword.strip_prefix(prefix)?)));
        let Some((class, suffixes)) = found else {
            return Ok(false);
        };
        let mut draft = Draft::new(class, span);
        let mut suffixes = suffixes.split('_');
        if suffixes.next() != Some("") || !suffixes.all(|suffix| draft.word(suffix)) {
            return Ok(false);
        }
        draft.brackets(cursor)?;
        draft.register(cursor)?;
        while !cursor.at_end() {
            cursor.eat(',');
            draft.property(cursor)?;
        }
        let resource = draft.finish(cursor)?;
        let profile = self.builder.program.profile;
        let is_range = resource.slot.space > 0
            || resource.count != Some(1)
            || resource.id != resource.slot.register;
        if is_range && profile.model < (5, 1) {
            let help = format!(
                "change `{profile}` to `{}s_5_1`",
                &profile.stage.name()[..1]
            );
            return Err(
                Diagnostic::new(span, "ranges and spaces need Shader Model 5.1").help(help),
            );
        }
        self.add_resource(resource);
        Ok(true)
    }

    fn add_resource(&mut self, resource: Resource) {
        let program = &mut self.builder.program;
        let class = resource.slot.class;
        if class == Class::ConstantBuffer {
            self.constants.home.get_or_insert(program.resources.len());
        }
        if let Some(name) = &resource.name {
            self.may_be_renderdoc = true;
            self.resource_names
                .insert(name.clone(), program.resources.len());
        }
        if program.profile.model >= (5, 1) && resource.count == Some(1) {
            self.lone_registers
                .insert((class.file(), resource.id), resource.slot.register);
        }
        program.resources.push(resource);
    }
}

impl Draft {
    fn new(class: Class, span: Span) -> Draft {
        let kind = ResourceKind::Sampler { comparison: false };
        let resource = Resource::plain(
            Slot {
                class,
                space: 0,
                register: 0,
            },
            kind,
            span,
        );
        let dimension = None;
        let returns = None;
        let stride = None;
        let rows = None;
        Draft {
            resource,
            dimension,
            returns,
            samples: 0,
            stride,
            rows,
            dynamic: false,
            comparison: false,
        }
    }

    fn is_view(&self) -> bool {
        matches!(self.resource.slot.class, Class::Uav | Class::Texture)
    }

    /// Applies one lower-case word. False if it means nothing for this class.
    fn word(&mut self, word: &str) -> bool {
        match (self.resource.slot.class, word.replace('_', "").as_str()) {
            (Class::Uav, "glc" | "globallycoherant" | "globallycoherent") => {
                self.resource.coherent = true
            }
            (Class::Uav, "opc" | "hasorderpreservingcounter") => {
                self.resource.ordered_counter = true
            }
            (Class::Uav, "rov" | "rasterizerorderedaccess") => {
                self.resource.rasterizer_ordered = true
            }
            (Class::Uav, "typed") | (Class::ConstantBuffer, "immediateindexed") => {}
            (Class::Sampler, "modedefault" | "default" | "modemono" | "mono") => {}
            (Class::Sampler, "modecomparison" | "comparison" | "comparisonmode") => {
                self.comparison = true
            }
            (Class::ConstantBuffer, "dynamicindexed") => self.dynamic = true,
            (Class::Sampler | Class::ConstantBuffer, _) => return false,
            (_, "raw") => self.dimension = Some(Dimension::Raw),
            (_, "structured") => self.dimension = Some(Dimension::Structured(0)),
            (_, "buffer") if self.dimension.is_some() => {}
            (_, word) => match Dimension::from_keyword(word) {
                Some(dimension) => self.dimension = Some(dimension),
                None => return false,
            },
        }
        true
    }

    /// `(4)` for samples and `(uint,uint,uint,uint)`.
    fn brackets(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        while self.is_view() && cursor.eat('(') {
            if cursor.at(|letter| letter.is_ascii_digit()) {
                self.samples = count(cursor, "the number of samples")?;
            } else {
                self.returns = Some(return_types(cursor)?);
            }
            cursor.expect(')')?;
        }
        Ok(())
    }

    /// `u0`, `cb0[4]`, `U0[3:5]` or `CB0[2:2][8]`; RenderDoc adds a name, as in `data (u0)` or `cb0[4] (Settings)`.
    fn register(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let file = self.resource.slot.class.file();
        let mut ahead = *cursor;
        let name = ahead.take_while(is_name_letter);
        let is_named =
            !name.is_empty() && ahead.eat('(') && declared_register(&mut { ahead }, file).is_ok();
        if is_named {
            self.resource.name = Some(tidy(name));
            *cursor = ahead;
        }
        self.resource.id = declared_register(cursor, file)?;
        self.resource.slot.register = self.resource.id;
        self.subscripts(cursor)?;
        if is_named {
            cursor.expect(')')?;
        } else if cursor.eat('(') {
            self.resource.name = Some(tidy(cursor.take_while(|letter| letter != ')')));
            cursor.expect(')')?;
        }
        self.subscripts(cursor)?;
        selection(cursor, false).map(|_| ())
    }

    fn subscripts(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        while cursor.eat('[') {
            let first = count(cursor, "a number")?;
            if self.resource.slot.class == Class::ConstantBuffer
                && !cursor.at(|letter| letter == ':')
            {
                self.rows = Some(first);
            } else {
                self.range(first, cursor)?;
            }
            cursor.expect(']')?;
        }
        Ok(())
    }

    /// What follows a range's first register.
    fn range(&mut self, first: u32, cursor: &mut Cursor) -> Parsed<()> {
        let last = if !cursor.eat(':') {
            first
        } else if cursor.eat('*') || cursor.eat_word("unbound") {
            u32::MAX
        } else {
            count(cursor, "the last register of the range")?
        };
        self.resource.set_range(first, last)
    }

    /// One of the things that follow the register.
    fn property(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let start = *cursor;
        let wants_stride =
            matches!(self.dimension, Some(Dimension::Structured(_))) && self.stride.is_none();
        let at_brackets = self.is_view() && cursor.at(|letter| letter == '(');
        if wants_stride && cursor.at(|letter| letter.is_ascii_digit()) {
            self.stride = Some(count(cursor, "the stride in bytes")?);
        } else if cursor.eat_word("space") {
            cursor.expect('=')?;
            self.resource.slot.space = count(cursor, "the number of the space")?;
        } else if cursor.eat_word("reg") || cursor.eat_word("regs") {
            cursor.expect('=')?;
            self.range(count(cursor, "a register")?, cursor)?;
        } else if self.is_view() && return_type(&mut { start }).is_ok() {
            self.returns = Some(return_types(cursor)?);
        } else if !at_brackets && !self.word(&cursor.word().to_ascii_lowercase()) {
            let words = [
                "immediateIndexed",
                "dynamicIndexed",
                "mode_default",
                "mode_comparison",
                "space",
            ];
            let known = words.into_iter().chain(DIMENSIONS.map(|row| row.1));
            let error = start
                .expected("the end of the declaration")
                .help("remove it");
            return Err(error.suggest(start.peek_word(), known));
        }
        self.brackets(cursor)
    }

    fn finish(self, end: &Cursor) -> Parsed<Resource> {
        let Draft {
            mut resource,
            dynamic,
            comparison,
            samples,
            ..
        } = self;
        let span = resource.span;
        let slot = resource.slot;
        let prefix = if slot.class == Class::Uav {
            "dcl_uav"
        } else {
            "dcl_resource"
        };
        let lacks = |what: &str, example: String| {
            end.expected(what)
                .help(format!("write it as in `{example}`"))
        };
        let view = |dimension, returns| ResourceKind::View {
            dimension,
            returns,
            samples: 0,
        };
        resource.kind = match (slot.class, self.dimension) {
            (Class::Sampler, _) => ResourceKind::Sampler { comparison },
            (Class::ConstantBuffer, _) => {
                let missing = || {
                    lacks(
                        "the number of rows",
                        format!("dcl_constantbuffer {slot}[1], immediateIndexed"),
                    )
                };
                ResourceKind::Constants {
                    rows: self.rows.ok_or_else(missing)?,
                    dynamic,
                }
            }
            (_, None) => {
                return Err(Diagnostic::new(
                    span,
                    format!("this does not say what kind of resource `{slot}` is"),
                )
                .help(format!("write `{prefix}_raw {slot}` for a buffer of words")));
            }
            (_, Some(Dimension::Raw)) => view(Dimension::Raw, [ReturnType::Mixed; 4]),
            (_, Some(Dimension::Structured(_))) => {
                let missing = || {
                    lacks(
                        "the stride in bytes",
                        format!("{prefix}_structured {slot}, 4"),
                    )
                };
                view(
                    Dimension::Structured(self.stride.ok_or_else(missing)?),
                    [ReturnType::Mixed; 4],
                )
            }
            (_, Some(dimension)) => {
                let missing = || {
                    Diagnostic::new(span, format!("this does not say what type the elements of `{slot}` have"))
                        .help("put `(uint,uint,uint,uint)` or `(float,float,float,float)` before the register")
                };
                let samples = if dimension.has_samples() { samples } else { 0 };
                ResourceKind::View {
                    dimension,
                    returns: self.returns.ok_or_else(missing)?,
                    samples,
                }
            }
        };
        Ok(resource)
    }
}

pub fn dimension(cursor: &mut Cursor) -> Parsed<Dimension> {
    let start = *cursor;
    Dimension::from_keyword(cursor.word()).ok_or_else(|| {
        let error = start
            .expected("a kind of resource")
            .help("write one such as `texture2d`");
        error.suggest(start.peek_word(), DIMENSIONS.map(|row| row.1))
    })
}

fn return_type(cursor: &mut Cursor) -> Parsed<ReturnType> {
    let start = *cursor;
    let angled = cursor.eat('<');
    let word = cursor.word();
    if angled {
        cursor.expect('>')?;
    }
    let word = if word.eq_ignore_ascii_case("int") {
        "sint"
    } else {
        word
    };
    let found = RETURN_TYPES
        .iter()
        .find(|row| same_word(row.1, word))
        .map(|row| row.0);
    found.ok_or_else(|| {
        start
            .expected("a type")
            .help("write `uint`, `sint`, `float`, `unorm` or `snorm`")
    })
}

/// One to four types with commas between. The last stands for any that are left out.
pub fn return_types(cursor: &mut Cursor) -> Parsed<[ReturnType; 4]> {
    let mut returns = [return_type(cursor)?; 4];
    for at in 1..4 {
        let mut ahead = *cursor;
        let Some(next) = ahead
            .eat(',')
            .then(|| return_type(&mut ahead).ok())
            .flatten()
        else {
            break;
        };
        returns[at..].fill(next);
        *cursor = ahead;
    }
    Ok(returns)
}
