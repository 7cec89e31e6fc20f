//! An instruction: its mnemonic, the suffixes and brackets that follow it in any order, and its operands.

use super::cursor::{Cursor, Parsed, shorten};
use super::number;
use super::operand::{Use, components};
use super::reader::Reader;
use super::resource::{dimension, return_types};
use lanewise_program::diagnostic::{Diagnostic, nearest};
use lanewise_program::finding::Finding;
use lanewise_program::isa::{Operation, RoleKind};
use lanewise_program::program::builder::class_linkage;
use lanewise_program::program::{
    Controls, Dimension, File, InfoType, Instruction, Operand, Register, ReturnType, Selection,
};
use lanewise_program::validate::{componentwise_positions, wrong_operand_count};

/// What printers other than fxc call some instructions.
const ALIASES: &[(&str, Operation)] = &[
    ("breakp", Operation::Breakc),
    ("continuep", Operation::Continuec),
    ("retp", Operation::Retc),
    ("ld_ms", Operation::LdMs),
    ("ld2dms", Operation::LdMs),
    ("sample_info", Operation::SampleInfo),
    ("sample_pos", Operation::SamplePos),
    ("dsx", Operation::DerivRtx),
    ("dsy", Operation::DerivRty),
    ("emitthencut", Operation::EmitThenCut),
    ("emitthencut_stream", Operation::EmitThenCutStream),
    ("debugbreak", Operation::DebugBreak),
    ("check_access_fully_mapped", Operation::Mov),
];

/// What people who know other assembly languages try, with what to write instead.
const NEAR_MISSES: &[(&str, &str)] = &[
    (
        "isub",
        "there is no subtraction: write `iadd` with `-` before the second source",
    ),
    (
        "sub",
        "there is no subtraction: write `add` or `iadd` with `-` before the second source",
    ),
    (
        "atomic_exch",
        "did you mean `imm_atomic_exch`? An exchange always returns the old word",
    ),
    (
        "atomic_cmp_exch",
        "did you mean `imm_atomic_cmp_exch`, or `atomic_cmp_store`, which returns nothing?",
    ),
    (
        "imm_atomic_cmp_store",
        "did you mean `imm_atomic_cmp_exch`?",
    ),
    ("atomic_add", "did you mean `atomic_iadd`?"),
    ("imm_atomic_add", "did you mean `imm_atomic_iadd`?"),
    (
        "atomic_max",
        "did you mean `atomic_umax` (unsigned) or `atomic_imax` (signed)?",
    ),
    (
        "atomic_min",
        "did you mean `atomic_umin` (unsigned) or `atomic_imin` (signed)?",
    ),
    ("barrier", "did you mean `sync_g_t`?"),
];

/// The opcode that a lower-case word starts with, and the suffixes after it.
pub fn find(word: &str) -> Option<(Operation, &str)> {
    let ends = word
        .match_indices('_')
        .map(|(at, _)| at)
        .take(8)
        .chain([word.len()]);
    let known = |end: usize| {
        let name = &word[..end];
        let alias = || {
            ALIASES
                .iter()
                .find(|alias| alias.0 == name)
                .map(|alias| alias.1)
        };
        Some((Operation::from_mnemonic(name).or_else(alias)?, &word[end..]))
    };
    ends.filter_map(known).last()
}

/// All that comes before the operands.
struct Head {
    operation: Operation,
    controls: Controls,
    has_test: bool,
    /// Whether it is a form for tiled resources, with a status as its second operand.
    has_status: bool,
}

impl Reader {
    pub fn instruction(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let start = *cursor;
        let head = head(cursor)?;
        let operands = self.operands(cursor, &head)?;
        let span = cursor.since(start);
        if head.operation == Operation::Nop && !operands.is_empty() {
            // With a number, it would pass for the instruction that is stored that way.
            return Err(Diagnostic::new(
                operands[0].span,
                format!("`nop` takes no operands, but has {}", operands.len()),
            )
            .help("write `nop`"));
        }
        let instruction = Instruction::new(head.operation, operands, head.controls, span);
        // RenderDoc tells the form with a status from the plain `ld` only by its operands.
        let is_status_load = self.may_be_renderdoc
            && head.operation == Operation::Ld
            && instruction.arguments().len() == 4;
        if head.has_status || is_status_load {
            return self.builder.push_with_status(instruction);
        }
        match wrong_operand_count(&instruction) {
            Some(error) => Err(error),
            None => {
                self.warnings.extend(
                    short_swizzle(&instruction, start).or_else(|| maskless_store(&instruction)),
                );
                self.builder.push(instruction)
            }
        }
    }

    fn operands(&mut self, cursor: &mut Cursor, head: &Head) -> Parsed<Vec<Operand>> {
        const MORE_THAN_ANY_HAS: usize = 10;
        if head.operation == Operation::Case
            && cursor
                .rest()
                .trim_start_matches('-')
                .starts_with(|letter: char| letter.is_ascii_digit())
        {
            return bare_case(cursor).map(|operand| vec![operand]);
        }
        let mut roles: Vec<RoleKind> = head
            .operation
            .info()
            .operands
            .iter()
            .map(|role| role.kind)
            .collect();
        if head.has_status {
            roles.insert(1, RoleKind::Destination);
        }
        // With operands missing or to spare, the roles are guesses, and the count is the error to report.
        let is_counted = top_level_commas(cursor.rest()) + 1 == roles.len();
        let mut operands = Vec::new();
        while (!cursor.at_end() || !operands.is_empty()) && operands.len() < MORE_THAN_ANY_HAS {
            let role = roles.get(operands.len()).filter(|_| is_counted);
            let usage = Use {
                written: role == Some(&RoleKind::Destination)
                    || (operands.is_empty() && head.operation.is_store()),
                resource: matches!(role, None | Some(RoleKind::Memory | RoleKind::Sampler)),
                depth: 0,
            };
            operands.push(self.operand(cursor, usage)?);
            if cursor.at_end() {
                break;
            }
            cursor.expect(',')?;
        }
        Ok(operands)
    }
}

/// `mov r0.zw, r1.xy` reads `y` twice, since a swizzle goes by position. People often mean `x` and `y`.
fn short_swizzle(instruction: &Instruction, start: Cursor) -> Option<Finding> {
    let positions = componentwise_positions(instruction)?;
    let sources = &instruction.arguments()[instruction.operation().info().destinations..];
    sources.iter().filter(|source| matches!(source.selection, Selection::Swizzle(_))).find_map(|source| {
        let before = (source.span.column - instruction.span.column) as usize;
        let text: String = start.rest().chars().skip(before).take(source.span.length as usize).collect();
        let written = text.rsplit('.').next()?.bytes().take_while(u8::is_ascii_alphabetic).count();
        let message =
            format!("`{text}` stands for `{source}`: a swizzle goes by position, and repeats its last letter.");
        let fix = "Write all four letters, with the ones you want at the positions of the result.";
        (positions >> written != 0).then(|| Finding::usage(instruction.span.line, message, fix))
    })
}

/// `store_raw u0, l(0), r0.x` writes four words. People mean one.
fn maskless_store(instruction: &Instruction) -> Option<Finding> {
    let [memory, .., value] = instruction.arguments() else {
        return None;
    };
    let is_one_word = matches!(value.selection, Selection::One(_))
        || matches!(value.register.file, File::Scalar(_));
    let counts_words = matches!(
        instruction.operation(),
        Operation::StoreRaw | Operation::StoreStructured
    );
    (counts_words && memory.selection == Selection::Whole && is_one_word).then(|| {
        let message = "With no mask, this store writes its value to four words.";
        Finding::usage(
            instruction.span.line,
            message,
            format!("Write `{memory}.x` for one word."),
        )
    })
}

fn top_level_commas(text: &str) -> usize {
    let mut depth = 0;
    let is_top_level = |byte: &u8| {
        depth += i32::from(b"([{".contains(byte)) - i32::from(b")]}".contains(byte));
        *byte == b',' && depth == 0
    };
    text.bytes().filter(is_top_level).count()
}

/// The reference pages write `case 3`.
fn bare_case(cursor: &mut Cursor) -> Parsed<Operand> {
    let start = *cursor;
    let register = Register {
        file: File::Scalar(number::word(cursor)?),
        indices: Vec::new(),
    };
    cursor.expect_end()?;
    Ok(Operand {
        register,
        selection: Selection::Whole,
        negate: false,
        absolute: false,
        span: cursor.since(start),
    })
}

fn head(cursor: &mut Cursor) -> Parsed<Head> {
    let start = *cursor;
    let word = cursor.word().to_ascii_lowercase();
    let (operation, suffixes) = find(&word).ok_or_else(|| unknown(start, &word))?;
    let mut head = Head {
        operation,
        controls: Controls::default(),
        has_test: false,
        has_status: false,
    };
    if !head.suffixes(suffixes) {
        return Err(unknown(start, &word));
    }
    loop {
        let before = *cursor;
        if cursor.eat('[') {
            head.controls.precise = precise(cursor)?;
        } else if operation.memory_operand().is_some() && cursor.eat('(') {
            head.bracket(cursor)?;
        } else if cursor.is_touching() && cursor.at(|letter| letter == '_') {
            if !head.suffixes(&cursor.word().to_ascii_lowercase()) {
                return Err(before.expected("an operand").help("remove this suffix"));
            }
        } else {
            break;
        }
    }
    if operation.is_conditional() && !head.has_test {
        let name = operation.mnemonic();
        return Err(Diagnostic::new(
            cursor.since(start),
            format!("`{name}` needs to say what it tests"),
        )
        .help(format!(
            "write `{name}_nz` for not zero, or `{name}_z` for zero"
        )));
    }
    Ok(head)
}

impl Head {
    /// Applies suffixes such as `_sat_indexable`. False if one does not belong on this opcode.
    fn suffixes(&mut self, text: &str) -> bool {
        text.split('_').skip(1).all(|suffix| self.suffix(suffix))
    }

    fn suffix(&mut self, suffix: &str) -> bool {
        let operation = self.operation;
        let controls = &mut self.controls;
        let is_sync = operation == Operation::Sync;
        let is_read =
            operation.memory_operand().is_some_and(|at| at > 0) && operation.atomic().is_none();
        let has_type = matches!(operation, Operation::Resinfo | Operation::SampleInfo);
        match suffix {
            "z" | "nz" if operation.is_conditional() && !self.has_test => {
                self.has_test = true;
                controls.nonzero = suffix == "nz";
            }
            // fxc prints `_sat` here because that flag shares its bit with `_ugroup`.
            "ugroup" | "sat" if is_sync => controls.sync.ugroup = true,
            "uglobal" if is_sync => controls.sync.uglobal = true,
            "g" if is_sync => controls.sync.shared = true,
            "t" if is_sync => controls.sync.threads = true,
            "sat" if operation.info().destinations > 0 => controls.saturate = true,
            "uint" if has_type => controls.info_type = InfoType::Uint,
            "rcpfloat" if operation == Operation::Resinfo => {
                controls.info_type = InfoType::RcpFloat
            }
            "float" if has_type => {}
            "s" | "status" | "statusk" if is_read => self.has_status = true,
            "indexable" | "aoffimmi" | "cl" => return operation.memory_operand().is_some(),
            _ => return false,
        }
        true
    }

    /// What follows `(`: texel offsets, a dimension or return types.
    fn bracket(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let indexable = &mut self.controls.indexable;
        if cursor.at(|letter| letter.is_ascii_digit() || letter == '-') {
            self.controls.texel_offset = texel_offset(cursor)?;
        } else if let Some((_, returns)) = indexable {
            *returns = return_types(cursor)?;
        } else if Dimension::from_keyword(cursor.peek_word()).is_none()
            && return_types(&mut { *cursor }).is_ok()
        {
            return_types(cursor)?;
        } else {
            let mut found = dimension(cursor)?;
            if cursor.eat(',') && cursor.eat_word("stride") {
                cursor.expect('=')?;
                found = found.with_stride(number::count(cursor, "a stride")?);
            }
            *indexable = Some((found, [ReturnType::Float; 4]));
        }
        cursor.expect(')')
    }
}

fn texel_offset(cursor: &mut Cursor) -> Parsed<[i8; 3]> {
    let mut offsets = [0; 3];
    for (at, offset) in offsets.iter_mut().enumerate() {
        if at > 0 && !cursor.eat(',') {
            break;
        }
        let start = *cursor;
        *offset = match number::word(cursor)?.cast_signed() {
            value @ -8..=7 => value as i8,
            _ => {
                return Err(
                    Diagnostic::new(cursor.since(start), "this texel offset is too large")
                        .help("use -8 to 7"),
                );
            }
        };
    }
    Ok(offsets)
}

/// What follows the `[` of `[precise]` or `[precise(xy)]`.
fn precise(cursor: &mut Cursor) -> Parsed<u8> {
    if !cursor.eat_word("precise") {
        return Err(cursor
            .expected("`precise`")
            .help("write `[precise]` or `[precise(xy)]`"));
    }
    let mut mask = 0b1111;
    if cursor.eat('(') {
        let wrong = cursor
            .expected("components")
            .help("write one to four of `x`, `y`, `z` and `w`");
        mask = components(cursor.word())
            .ok_or(wrong)?
            .iter()
            .fold(0, |mask, component| mask | 1 << component);
        cursor.expect(')')?;
    }
    cursor.expect(']').map(|()| mask)
}

fn unknown(cursor: Cursor, word: &str) -> Diagnostic {
    let span = cursor.error("").span;
    if word == "fcall" {
        return class_linkage(span);
    }
    if word.is_empty() {
        return cursor
            .expected("an instruction")
            .help("start a comment with `//`, and a header line with `//!`");
    }
    let error = Diagnostic::new(
        span,
        format!("unknown instruction `{}`", shorten(cursor.peek_word())),
    );
    if let Some((_, help)) = NEAR_MISSES.iter().find(|miss| miss.0 == word) {
        return error.help(*help);
    }
    let spellings = spellings();
    let plain = word.split("_indexable").next().unwrap_or(word);
    match nearest(plain, spellings.iter().map(String::as_str))
        .or_else(|| find(word).map(|found| found.0.mnemonic()))
    {
        Some(name) => error.help(format!("did you mean `{name}`?")),
        None => error.help(
            "each line holds one instruction, such as `iadd r0.x, r0.x, l(1)`, or a `//` comment",
        ),
    }
}

/// Every instruction as a person would type it.
fn spellings() -> Vec<String> {
    let suffixes = |operation: Operation| -> &[&str] {
        match operation {
            Operation::Sync => &[
                "_g_t",
                "_g",
                "_ugroup",
                "_ugroup_t",
                "_uglobal",
                "_uglobal_t",
                "_ugroup_g",
                "_ugroup_g_t",
                "_uglobal_g",
                "_uglobal_g_t",
            ],
            _ if operation.is_conditional() => &["_nz", "_z"],
            _ => &[""],
        }
    };
    let spelled = |&operation: &Operation| {
        suffixes(operation)
            .iter()
            .map(move |suffix| format!("{}{suffix}", operation.mnemonic()))
    };
    Operation::ALL.iter().flat_map(spelled).collect()
}
