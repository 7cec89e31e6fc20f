//! The `dcl_*` lines, apart from those of resources.

use super::cursor::{Cursor, Parsed, shorten};
use super::number::{self, count};
use super::operand::{Use, selection, split_register};
use super::reader::Reader;
use lanewise_program::diagnostic::{Diagnostic, Span, nearest};
use lanewise_program::finding::Finding;
use lanewise_program::program::builder::class_linkage;
use lanewise_program::program::spelling::{
    INTERPOLATIONS, SETTINGS, SYSTEM_VALUES, SettingValue, same_word,
};
use lanewise_program::program::{File, IndexableTemp, Register, Stage, WaveSize};

const VARYINGS: [&str; 11] = [
    "dcl_input",
    "dcl_input_sv",
    "dcl_input_sgv",
    "dcl_input_siv",
    "dcl_input_ps",
    "dcl_input_ps_sgv",
    "dcl_input_ps_siv",
    "dcl_output",
    "dcl_output_sv",
    "dcl_output_sgv",
    "dcl_output_siv",
];

/// The other keywords that a slip can be near to.
const KEYWORDS: [&str; 20] = [
    WaveSize::KEYWORD,
    "dcl_temps",
    "dcl_indexableTemp",
    "dcl_immediateConstantBuffer",
    "dcl_thread_group",
    "dcl_tgsm_raw",
    "dcl_tgsm_structured",
    "dcl_constantbuffer",
    "dcl_sampler",
    "dcl_uav_raw",
    "dcl_uav_raw_glc",
    "dcl_uav_structured",
    "dcl_uav_structured_glc",
    "dcl_uav_structured_opc",
    "dcl_uav_typed_buffer",
    "dcl_uav_typed_texture2d",
    "dcl_resource_raw",
    "dcl_resource_structured",
    "dcl_resource_buffer",
    "dcl_resource_texture2d",
];

/// A `dcl_immediateConstantBuffer` whose last brace is still to come.
pub struct OpenConstants {
    pub span: Span,
    depth: u32,
    words: Vec<u32>,
}

impl Reader {
    pub fn declaration(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let start = *cursor;
        let keyword = cursor.word().to_ascii_lowercase();
        let span = start.rest_span();
        self.builder.count_declaration(span)?;
        let is = |known: &str| same_word(known, &keyword);
        if is("dcl_temps") {
            self.builder
                .declare_temps(count(cursor, "how many `r#` registers there are")?, span);
        } else if is("dcl_thread_group") {
            self.thread_group(cursor, span)?;
        } else if is(WaveSize::KEYWORD) {
            self.wave_size(cursor, span)?;
        } else if is("dcl_indexableTemp") {
            self.indexable_temp(cursor, span)?;
        } else if is("dcl_immediateConstantBuffer") {
            return self.immediate_constants(
                cursor,
                OpenConstants {
                    span,
                    depth: 0,
                    words: Vec::new(),
                },
            );
        } else if is("dcl_tgsm_raw") || is("dcl_tgsm_structured") {
            self.shared_memory(cursor, is("dcl_tgsm_structured"), span)?;
        } else if VARYINGS.into_iter().any(is) {
            self.varying(cursor, keyword.contains("output"))?;
        } else if let Some(&(_, names, value)) = SETTINGS
            .iter()
            .find(|row| row.1.iter().any(|name| is(name)))
        {
            self.setting(cursor, names[0], value)?;
        } else if keyword.starts_with("dcl_function_") || keyword.starts_with("dcl_interface") {
            return Err(class_linkage(span));
        } else if !self.resource(cursor, &keyword, span)? {
            let known = KEYWORDS
                .into_iter()
                .chain(VARYINGS)
                .chain(SETTINGS.iter().map(|row| row.1[0]));
            let error = start.error(format!(
                "unknown declaration `{}`",
                shorten(start.peek_word())
            ));
            return Err(error
                .help("declarations look like `dcl_uav_raw u0` or `dcl_temps 1`")
                .suggest(&keyword, known));
        }
        cursor.expect_end()
    }

    fn thread_group(&mut self, cursor: &mut Cursor, span: Span) -> Parsed<()> {
        let mut size = [1; 3];
        for (axis, threads) in size.iter_mut().enumerate() {
            if axis > 0 && !cursor.eat(',') {
                return Err(cursor
                    .expected("`,`")
                    .help("give all three sizes, as in `dcl_thread_group 64, 1, 1`"));
            }
            *threads = count(cursor, "a number of threads")?;
        }
        let program = &mut self.builder.program;
        if program.profile.stage != Stage::Compute {
            let message = "Only a compute shader has thread groups, so this line does nothing.";
            self.warnings
                .push(Finding::usage(span.line, message, "Remove it."));
        } else if program.thread_group_span.line > 0 {
            let message = format!(
                "the thread group is already declared on line {}",
                program.thread_group_span.line
            );
            return Err(Diagnostic::new(span, message).help("remove one of the two"));
        } else {
            program.thread_group = size;
            program.thread_group_span = span;
        }
        Ok(())
    }

    /// `32`, or the least, the most and perhaps the preferred size.
    fn wave_size(&mut self, cursor: &mut Cursor, span: Span) -> Parsed<()> {
        let mut numbers = vec![count(cursor, "a number of lanes")?];
        while numbers.len() <= 3 && cursor.eat(',') {
            numbers.push(count(cursor, "a number of lanes")?);
        }
        let size = WaveSize::new(&numbers, span)?;
        let program = &mut self.builder.program;
        if program.profile.stage != Stage::Compute || program.profile.model < (6, 0) {
            let message = "only a compute shader of Shader Model 6 can declare its wave size";
            return Err(Diagnostic::new(span, message)
                .help("use `cs_6_6`, or `//! wave = 32` in the header"));
        }
        if program.wave_size().is_some() {
            return Err(Diagnostic::new(span, "the wave size is already declared")
                .help("remove one of the two"));
        }
        program.settings.push(size.setting());
        Ok(())
    }

    /// `x0[8], 2` or `x0[8].xy`.
    fn indexable_temp(&mut self, cursor: &mut Cursor, span: Span) -> Parsed<()> {
        let register = declared_register(cursor, File::IndexableTemp)?;
        cursor.expect('[')?;
        let len = count(cursor, "the number of registers")?;
        cursor.expect(']')?;
        let mut components = 8 - selection(cursor, true)?.mask().leading_zeros();
        if cursor.eat(',') {
            components = count(cursor, "the number of components")?;
        }
        self.builder.declare_indexable(IndexableTemp {
            register,
            len,
            components: components.min(255) as u8,
            span,
        });
        Ok(())
    }

    /// Reads one line's worth of the list, which may go on over the next lines.
    pub fn immediate_constants(
        &mut self,
        cursor: &mut Cursor,
        mut open: OpenConstants,
    ) -> Parsed<()> {
        while !cursor.at_end() {
            if cursor.eat('{') {
                open.depth += 1;
            } else if open.depth == 0 {
                return cursor.expect('{');
            } else if cursor.eat('}') {
                self.builder
                    .declare_constants(&std::mem::take(&mut open.words), open.span)?;
                open.depth -= 1;
                if open.depth == 0 {
                    return cursor.expect_end();
                }
            } else if open.depth > 1 && open.words.len() == 4 {
                return Err(cursor.expected("`}`").help("a row has four values"));
            } else if !cursor.eat(',') {
                open.words.push(number::word(cursor)?);
                cursor.eat(',');
            }
        }
        self.open_constants = Some(open);
        Ok(())
    }

    fn shared_memory(&mut self, cursor: &mut Cursor, structured: bool, span: Span) -> Parsed<()> {
        let register = declared_register(cursor, File::Shared)?;
        let mut size = |what: &str| {
            if !cursor.eat(',') {
                let example = if structured {
                    "dcl_tgsm_structured g0, 4, 64"
                } else {
                    "dcl_tgsm_raw g0, 256"
                };
                return Err(cursor
                    .expected(what)
                    .help(format!("write it as in `{example}`")));
            }
            count(cursor, what)
        };
        let stride = structured
            .then(|| size("the stride in bytes"))
            .transpose()?;
        let count = size(if structured {
            "the number of structures"
        } else {
            "the size in bytes"
        })?;
        self.builder.declare_shared(register, stride, count, span);
        Ok(())
    }

    /// `linear v0.xy, position` as fxc has it, or `v0.xy, position, linear` as the reference pages do.
    fn varying(&mut self, cursor: &mut Cursor, output: bool) -> Parsed<()> {
        let mut mode = interpolation(cursor);
        let operand = self.operand(cursor, Use::DECLARED)?;
        let Register { file, indices } = &operand.register;
        let fits = if output {
            file.is_stage_output()
        } else {
            file.is_stage_input()
        };
        if !fits
            || operand.negate
            || operand.absolute
            || indices.iter().any(|index| index.relative.is_some())
        {
            let (kind, examples) = if output {
                ("output", "`o0.xyzw`")
            } else {
                ("input", "`vThreadID.x` or `v0.xy`")
            };
            let error = Diagnostic::new(
                operand.span,
                format!("`{operand}` is not an {kind} register"),
            );
            return Err(error.help(format!("declare one such as {examples}")));
        }
        let mut system_value = None;
        while cursor.eat(',') {
            if *file == File::GsInstanceId {
                self.builder.declare_setting(
                    "dcl_gsinstances",
                    count(cursor, "the number of instances")?.to_string(),
                );
            } else if let Some(found) = interpolation(cursor) {
                mode = Some(found);
            } else {
                system_value = Some(system_value_name(cursor)?);
            }
        }
        self.builder.declare_varying(operand, system_value, mode);
        Ok(())
    }

    fn setting(
        &mut self,
        cursor: &mut Cursor,
        keyword: &'static str,
        kind: SettingValue,
    ) -> Parsed<()> {
        let value = match kind {
            SettingValue::Count | SettingValue::SmallCount => {
                count(cursor, "a number")?.to_string()
            }
            SettingValue::Flags(known) => {
                let mut flags = Vec::new();
                while let Some(flag) = Some(cursor.word()).filter(|flag| !flag.is_empty()) {
                    flags.push(
                        known
                            .iter()
                            .copied()
                            .find(|name| same_word(name, flag))
                            .unwrap_or(flag),
                    );
                    cursor.take_while(|letter| letter == ',' || letter == '|');
                }
                flags.join(" | ")
            }
            _ => cursor
                .take_while(|letter| letter.is_ascii() && letter != '"')
                .to_owned(),
        };
        self.builder.declare_setting(keyword, value);
        Ok(())
    }
}

/// The number of the register that a line declares, which has to be of this file.
pub fn declared_register(cursor: &mut Cursor, file: File) -> Parsed<u32> {
    let start = *cursor;
    match split_register(cursor.word()) {
        Some(register) if register.file == file && register.indices.len() == 1 => {
            Ok(register.number())
        }
        _ => Err(start
            .expected(&format!("a `{}#` register", file.name()))
            .help(format!("write `{}0`", file.name()))),
    }
}

/// `linear noperspective`, or the reference pages' `linearNoperspective`.
fn interpolation(cursor: &mut Cursor) -> Option<&'static str> {
    let mut ahead = *cursor;
    let mut words = String::new();
    let mut found = None;
    for _ in 0..3 {
        let word = ahead.word();
        words += word;
        let mode = INTERPOLATIONS
            .into_iter()
            .find(|mode| same_word(&mode.replace(' ', ""), &words));
        if mode.is_some() && !word.is_empty() {
            *cursor = ahead;
            found = mode;
        }
    }
    found
}

fn system_value_name(cursor: &mut Cursor) -> Parsed<&'static str> {
    let start = *cursor;
    let word = cursor
        .word()
        .to_ascii_lowercase()
        .replace("sampleidx", "sampleindex");
    let word = word.strip_prefix("sv_").unwrap_or(&word);
    SYSTEM_VALUES
        .into_iter()
        .find(|name| same_word(name, word))
        .ok_or_else(|| {
            let example = nearest(word, SYSTEM_VALUES).unwrap_or("position");
            start
                .expected("a system value")
                .help(format!("did you mean `{example}`?"))
        })
}
