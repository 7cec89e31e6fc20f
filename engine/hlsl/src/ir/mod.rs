//! The form between the syntax tree and a `Program`: the target's own instructions, over unlimited registers.
//!
//! An operand lists the components that it takes; a *position* is a place in that list.
//! Masks and swizzles come only once registers are chosen.

mod builder;
mod fold;

use std::ops::Range;

pub use builder::Builder;
pub use fold::simplify;

use smallvec::SmallVec;

use super::ast::Ident;
use super::lexer::Name;
use super::report::At;
use super::types::{Object, Type};
use lanewise_program::diagnostic::Span;
use lanewise_program::isa::Operation;
use lanewise_program::program::{Class, Controls, Register, Setting, Varying};

/// One word of a value. A temporary that stands in a value is never written again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    Constant(u32),
    Temp(u32, u8),
}

pub type Words = SmallVec<[Word; 4]>;

impl Default for Word {
    fn default() -> Word {
        Word::ZERO
    }
}

impl Word {
    pub const ZERO: Word = Word::Constant(0);
    pub const TRUE: Word = Word::Constant(u32::MAX);

    pub fn float(value: f32) -> Word {
        Word::Constant(value.to_bits())
    }

    pub fn constant(self) -> Option<u32> {
        if let Word::Constant(bits) = self {
            Some(bits)
        } else {
            None
        }
    }

    pub fn times(self, count: usize) -> Words {
        SmallVec::from_elem(self, count)
    }

    /// Whether one operand can name both.
    fn lies_with(self, other: Word) -> bool {
        match (self, other) {
            (Word::Temp(own, _), Word::Temp(other, _)) => own == other,
            _ => self.constant().is_some() && other.constant().is_some(),
        }
    }

    /// Its register, and its component or bits.
    fn split(self) -> (Base, u32) {
        match self {
            Word::Constant(bits) => (Base::Literal, bits),
            Word::Temp(temp, component) => (Base::Temp(temp), component.into()),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Base {
    /// The operand holds bits in place of components.
    #[default]
    Literal,
    Temp(u32),
    /// An input or output, by its index in [`Shader::ports`].
    Port(u32),
    /// A row of one element of a constant buffer, by its index in [`Shader::bindings`].
    Row {
        binding: u16,
        element: u32,
        row: u16,
    },
}

/// How an instruction takes a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// One component for each component of the destination.
    PerComponent,
    /// Components from x on, as an address is.
    Vector,
    Scalar,
    /// As `Vector`, in pairs that must lie in `xy` or `zw`.
    Doubles,
    /// An index in [`Shader::bindings`], which must end up constant. An `Element` follows.
    Resource,
    /// Likewise, with the channel that a gather takes.
    Sampler(Option<u8>),
    Element,
    /// A texel offset, which must end up constant.
    Offset,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand {
    pub base: Base,
    components: [u32; 4],
    len: u8,
    pub negate: bool,
    pub absolute: bool,
    pub role: Role,
}

impl Operand {
    /// Takes at most four components.
    pub fn new(base: Base, components: &[u32], role: Role) -> Operand {
        let component = |at: usize| components.get(at).copied().unwrap_or(0);
        let len = components.len() as u8;
        let components = [component(0), component(1), component(2), component(3)];
        Operand {
            base,
            components,
            len,
            negate: false,
            absolute: false,
            role,
        }
    }

    #[inline(always)]
    pub fn components(&self) -> &[u32] {
        &self.components[..usize::from(self.len).min(4)]
    }

    /// The same operand with only these of its components, in this order.
    pub fn pick(&self, positions: &[u32]) -> Operand {
        let mut picked = Operand {
            components: [0; 4],
            len: positions.len() as u8,
            ..*self
        };
        for (component, &position) in picked.components.iter_mut().zip(positions) {
            *component = self.components[position as usize];
        }
        picked
    }

    pub fn temp(&self) -> Option<usize> {
        if let Base::Temp(temp) = self.base {
            Some(temp as usize)
        } else {
            None
        }
    }

    /// The components that it names, numbered four to a temporary; none unless it is one.
    #[inline(always)]
    pub fn slots(&self) -> impl Iterator<Item = usize> + '_ {
        let (first, components) = self
            .temp()
            .map_or((0, &[][..]), |temp| (temp * 4, self.components()));
        components
            .iter()
            .map(move |&component| first + component as usize)
    }

    /// The components that it names.
    pub fn mask(&self) -> u8 {
        self.mask_at(0b1111)
    }

    /// The components that it names at a mask of positions.
    #[inline]
    pub fn mask_at(&self, positions: u8) -> u8 {
        let positions = positions & ((1 << self.len) - 1);
        let component = |at: usize| (positions >> at & 1) << (self.components[at] & 3);
        component(0) | component(1) | component(2) | component(3)
    }

    /// The positions that name one of these components.
    #[inline]
    pub fn positions_in(&self, components: u8) -> u8 {
        let bit = |at: usize| (components >> (self.components[at] & 3) & 1) << at;
        (bit(0) | bit(1) | bit(2) | bit(3)) & ((1 << self.len) - 1)
    }

    /// The positions in a mask.
    pub fn positions(&self, mask: u8) -> SmallVec<[u32; 4]> {
        (0..self.len.into())
            .filter(|at| mask >> at & 1 == 1)
            .collect()
    }

    /// The bits, if it is a literal with the same in every component.
    pub fn uniform(&self) -> Option<u32> {
        let is_uniform = self.base == Base::Literal
            && self
                .components()
                .iter()
                .all(|&component| component == self.components[0]);
        is_uniform.then_some(self.components[0])
    }

    pub fn is_modified(&self) -> bool {
        self.negate || self.absolute
    }

    pub fn is_paired(&self) -> bool {
        self.base == Base::Literal
            || self
                .components()
                .chunks(2)
                .all(|pair| matches!(pair, [0, 1] | [2, 3]))
    }
}

/// What an index that is known only at run time can point into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Indexed {
    /// By its index in [`Shader::arrays`].
    Array(u32),
    /// The immediate constant buffer.
    Table,
    /// The constant buffer that the first two sources name.
    Constants,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    /// Arithmetic component by component, and which of the opcode's results is wanted.
    Componentwise(Operation, u8),
    Dot(Operation),
    /// Arithmetic on doubles or 64-bit integers. The destination must start at x.
    Doubles(Operation),
    /// A wave or quad operation, a component at a time. Its result depends on which lanes run it, so it is never
    /// folded, merged or moved. It goes only if its result is not used.
    Wave(Operation),
    /// Likewise, for one that takes or gives several words as a whole. The destination must start at x.
    WholeWave(Operation),
    /// Asks about a resource without accessing it, so it may go if the answer is not used.
    Query(Operation),
    /// An access to memory, or another effect. It is never dropped, merged or moved.
    Effect(Operation),
    Flow(Operation),
    /// Starts code that runs once and that `break` leaves: the turns of an unrolled loop.
    Once,
    EndOnce,
    /// Reads `picks` of the row at `row` plus the last source.
    Fetch {
        from: Indexed,
        row: u32,
    },
    /// Writes the first source to `picks` of an array's row at `row` plus the last source.
    Put {
        array: u32,
        row: u32,
    },
    /// Says that `picks` of a row of a variable now equal either source, in the components that are `valid` for it.
    Note {
        variable: u32,
        row: u32,
        valid: [u8; 2],
        /// The positions of the first source that must be computed and kept, though nothing may read them.
        held: u8,
    },
    /// Ends the scope of this variable and all later ones.
    Leave(u32),
}

pub const MOVE: Op = Op::Componentwise(Operation::Mov, 0);

/// It is kept small, as a browser moves up to 112 bytes without a call.
#[derive(Clone, Debug)]
pub struct Instr {
    pub op: Op,
    pub dest: Option<Operand>,
    pub sources: Vec<Operand>,
    /// For each component, its channel of a resource or component of a row.
    pub picks: [u8; 4],
    pub controls: Controls,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Origin {
    /// For errors: the place in any file.
    pub at: At,
    /// For the listing: the place in the scenario's own file.
    pub span: Span,
}

impl Instr {
    pub fn is_note(&self) -> bool {
        matches!(self.op, Op::Note { .. } | Op::Leave(_))
    }

    /// Whether code after it may run without the code before, or outputs are sent here.
    pub fn ends_block(&self) -> bool {
        matches!(
            self.op,
            Op::Flow(_)
                | Op::Once
                | Op::EndOnce
                | Op::Effect(Operation::Emit | Operation::EmitStream)
        )
    }

    /// The array that it indexes at run time.
    pub fn array(&self) -> Option<u32> {
        if let Op::Fetch {
            from: Indexed::Array(array),
            ..
        }
        | Op::Put { array, .. } = self.op
        {
            Some(array)
        } else {
            None
        }
    }

    pub fn is_plain_move(&self) -> bool {
        self.op == MOVE && !self.controls.saturate && !self.sources[0].is_modified()
    }

    /// Keeps only these components of the destination, in this order.
    pub fn narrow(&mut self, positions: &[u32]) {
        let picks = self.picks;
        for (pick, &position) in self.picks.iter_mut().zip(positions) {
            *pick = picks[position as usize];
        }
        for operand in self.dest.iter_mut().chain(
            self.sources
                .iter_mut()
                .filter(|source| source.role == Role::PerComponent),
        ) {
            *operand = operand.pick(positions);
        }
    }
}

/// For each instruction that opens a construct or an `else`, the index of the next part of that construct.
pub fn partners(code: &[Instr]) -> Vec<usize> {
    use Operation::*;
    let mut partners = vec![0; code.len()];
    let mut open = Vec::new();
    for (index, instr) in code.iter().enumerate() {
        if matches!(
            instr.op,
            Op::Flow(Else | Endif | Endloop | Endswitch) | Op::EndOnce
        ) {
            partners[open.pop().unwrap_or(index)] = index;
        }
        if matches!(instr.op, Op::Flow(If | Else | Loop | Switch) | Op::Once) {
            open.push(index);
        }
    }
    partners
}

/// Something that the source declares and that gets a register of its own.
pub struct Binding {
    pub name: Ident,
    pub content: Content,
    /// Of the arrays round it, outermost first; 0 where unbounded.
    pub lengths: Vec<u32>,
    pub register: Option<u32>,
    pub space: u32,
    /// A register of the wrong class, which is an error only if it is used: its number and place.
    pub wrong_register: Option<(u32, At)>,
    pub coherent: bool,
    /// Whether any function of the file names it.
    pub mentioned: bool,
}

pub enum Content {
    Object(std::rc::Rc<Object>),
    /// A `cbuffer`, a `tbuffer`, or the bare globals.
    Constants {
        class: Class,
        members: Vec<(Name, Type, u32)>,
        words: u32,
        defaults: Vec<u32>,
    },
    /// A `groupshared` variable's innermost element.
    Shared(Type),
}

impl Binding {
    /// The bare globals come first, so no resource has the handle 0 that a zeroed struct holds.
    pub const GLOBALS: u32 = 0;

    /// One that has no register yet.
    pub fn new(name: Ident, content: Content, lengths: Vec<u32>) -> Binding {
        Binding {
            name,
            content,
            lengths,
            register: None,
            space: 0,
            wrong_register: None,
            coherent: false,
            mentioned: false,
        }
    }

    pub fn class(&self) -> Option<Class> {
        match &self.content {
            Content::Object(object) => object.family.class(),
            Content::Constants { class, .. } => Some(*class),
            Content::Shared(_) => None,
        }
    }

    /// The letter of its registers in the source.
    pub fn letter(&self) -> Option<char> {
        self.class()
            .map(|class| ['u', 't', 'b', 's'][class as usize])
    }

    /// How many elements; `None` when unbounded.
    pub fn count(&self) -> Option<u32> {
        Some(
            self.lengths
                .iter()
                .fold(1_u32, |count, &length| count.saturating_mul(length)),
        )
        .filter(|&count| count > 0)
    }
}

/// An input or output register, and its declaration by index in [`Shader::varyings`].
pub struct Port {
    pub register: Register,
    pub varying: usize,
}

/// One entry point, with every call inlined.
#[derive(Default)]
pub struct Shader {
    pub code: Vec<Instr>,
    pub temps: u32,
    /// The temporaries of each variable that has several. One that is indexed at run time becomes an `x#`.
    pub arrays: Vec<Range<u32>>,
    /// Whether any instruction ever indexed one of them.
    has_indexing: bool,
    pub table: Vec<[u32; 4]>,
    pub bindings: Vec<Binding>,
    pub ports: Vec<Port>,
    /// Each with whether it is an output. The mask holds what a declaration may name.
    pub varyings: Vec<(Varying, bool)>,
    pub settings: Vec<Setting>,
    pub thread_group: [u32; 3],
    /// `[earlydepthstencil]`.
    pub tests_depth_early: bool,
    /// `[WaveOpsIncludeHelperLanes]`.
    pub wave_ops_include_helpers: bool,
    /// The variables that notes speak of.
    pub variables: Vec<(Name, Type)>,
}

impl Shader {
    /// For each temporary, the array that it is part of, if that is indexed at run time.
    pub fn indexed_temps(&self) -> Vec<Option<u32>> {
        let mut indexed = vec![None; self.temps as usize];
        let code = if self.has_indexing {
            &self.code[..]
        } else {
            &[]
        };
        for array in code.iter().filter_map(Instr::array) {
            let Range { start, end } = self.arrays[array as usize];
            if indexed[start as usize].is_none() {
                indexed[start as usize..end as usize].fill(Some(array));
            }
        }
        indexed
    }
}
