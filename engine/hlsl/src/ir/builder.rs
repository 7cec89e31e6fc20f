//! Appends instructions, folding constants and fusing a product into the sum that follows it.

use smallvec::SmallVec;

use super::{Base, Instr, MOVE, Op, Operand, Origin, Role, Shader, Word, Words, simplify};
use lanewise_program::isa::{Operation, ValueType};
use lanewise_program::program::Controls;

#[derive(Default)]
pub struct Builder {
    pub shader: Shader,
    pub origin: Origin,
    /// Until this is set, constants are folded but no instruction is kept.
    pub is_recording: bool,
}

const IN_ORDER: [u32; 4] = [0, 1, 2, 3];

/// Positions in a list of words.
type Group = SmallVec<[usize; 4]>;

impl Builder {
    /// The first of `count` new temporaries.
    pub fn temps(&mut self, count: u32) -> u32 {
        self.shader.temps += count;
        self.shader.temps - count
    }

    pub fn instr(&self, op: Op, sources: Vec<Operand>) -> Instr {
        Instr {
            op,
            dest: None,
            sources,
            picks: [0, 1, 2, 3],
            controls: Controls::default(),
            origin: self.origin,
        }
    }

    pub fn push(&mut self, instr: Instr) {
        if self.is_recording {
            self.shader.has_indexing |= instr.array().is_some();
            self.shader.code.push(instr);
        }
    }

    pub fn emit(&mut self, op: Op, sources: Vec<Operand>) {
        self.push(self.instr(op, sources));
    }

    pub fn flow(&mut self, opcode: Operation) {
        self.emit(Op::Flow(opcode), Vec::new());
    }

    /// Gives an instruction a new destination of `count` components, and appends it unless it folds away.
    pub fn result(&mut self, mut instr: Instr, count: usize) -> Words {
        let mut dest = Operand::new(
            Base::Temp(self.shader.temps),
            &IN_ORDER[..count],
            Role::PerComponent,
        );
        instr.dest = Some(dest);
        let is_copy = instr.op == MOVE;
        simplify(&mut instr);
        match instr.sources.first() {
            Some(source) if instr.is_plain_move() && (source.base == Base::Literal || !is_copy) => {
                dest = *source
            }
            _ => {
                self.temps(1);
                self.push(instr);
            }
        }
        let word = |&component: &u32| {
            dest.temp().map_or(Word::Constant(component), |temp| {
                Word::Temp(temp as u32, component as u8)
            })
        };
        dest.components().iter().map(word).collect()
    }

    /// Words that no instruction computes.
    pub fn unknown(&mut self, count: u32) -> Words {
        let first = self.temps(count.div_ceil(4));
        if count <= 4 {
            return Words::from_slice(
                &[0, 1, 2, 3].map(|component| Word::Temp(first, component))[..count as usize],
            );
        }
        (0..count)
            .map(|word| Word::Temp(first + word / 4, word as u8 % 4))
            .collect()
    }

    /// Copies components of a register that may change, or is no temporary, into a value.
    pub fn read(&mut self, base: Base, components: &[u32]) -> Words {
        if !self.is_recording {
            return self.unknown(components.len() as u32);
        }
        self.result(
            self.instr(
                MOVE,
                vec![Operand::new(base, components, Role::PerComponent)],
            ),
            components.len(),
        )
    }

    /// Moves words to components of one register: one `mov` for each register that they come from.
    pub fn write(&mut self, base: Base, components: &[u32], words: &[Word]) {
        if !self.is_recording {
            return;
        }
        for group in &by_register(words) {
            let written: SmallVec<[u32; 4]> =
                group.iter().map(|&position| components[position]).collect();
            let source = self.operand(&picked(words, group), Role::PerComponent);
            self.push(Instr {
                dest: Some(Operand::new(base, &written, Role::PerComponent)),
                ..self.instr(MOVE, vec![source])
            });
        }
    }

    /// Up to four words as one operand, gathered into a new temporary if they lie in several registers.
    pub fn operand(&mut self, words: &[Word], role: Role) -> Operand {
        let mut operand = Operand::new(words[0].split().0, &IN_ORDER[..words.len()], role);
        let mut is_together = true;
        for (component, &word) in operand.components.iter_mut().zip(words) {
            *component = word.split().1;
            is_together &= word.lies_with(words[0]);
        }
        if is_together && (role != Role::Doubles || operand.is_paired()) {
            return operand;
        }
        let gathered = Base::Temp(self.temps(1));
        let components = &IN_ORDER[..words.len()];
        self.write(gathered, components, words);
        Operand::new(gathered, components, role)
    }

    pub fn scalar(&mut self, word: Word) -> Operand {
        self.operand(&[word], Role::Scalar)
    }

    /// The two operands that stand for a resource or a sampler.
    pub fn handle(&mut self, handle: &[Word], role: Role) -> [Operand; 2] {
        [
            self.operand(&handle[..1], role),
            self.operand(&handle[1..2], Role::Element),
        ]
    }

    /// Applies an opcode component by component to sources of any equal length. A source of one word serves every component.
    pub fn componentwise(&mut self, opcode: Operation, sources: &[&[Word]]) -> Words {
        self.componentwise_result(opcode, u8::from(opcode == Operation::Imul), sources)
    }

    /// The same, for one result of an opcode that has two.
    pub fn componentwise_result(
        &mut self,
        opcode: Operation,
        result: u8,
        sources: &[&[Word]],
    ) -> Words {
        self.map(Op::Componentwise(opcode, result), sources, &|_| {})
    }

    /// One word from two.
    pub fn word(&mut self, opcode: Operation, a: Word, b: Word) -> Word {
        self.componentwise(opcode, &[&[a], &[b]])[0]
    }

    /// `index * scale + more`.
    pub fn scaled(&mut self, index: Word, scale: u32, more: Word) -> Word {
        match (index, more) {
            (Word::Constant(index), Word::Constant(more)) => {
                Word::Constant(index.wrapping_mul(scale).wrapping_add(more))
            }
            _ => self.componentwise(
                Operation::Imad,
                &[&[index], &[Word::Constant(scale)], &[more]],
            )[0],
        }
    }

    /// A `mov` of floats with a modifier that `change` sets, which later passes fold into its neighbours.
    pub fn modified(&mut self, words: &[Word], change: &dyn Fn(&mut Instr)) -> Words {
        self.map(MOVE, &[words], change)
    }

    fn map(&mut self, op: Op, sources: &[&[Word]], change: &dyn Fn(&mut Instr)) -> Words {
        let mut count = 0;
        let mut is_constant = true;
        for source in sources {
            count = count.max(source.len());
            is_constant = is_constant && source.iter().all(|word| word.constant().is_some());
        }
        if !self.is_recording && !is_constant {
            return self.unknown(count as u32);
        }
        if (1..=4).contains(&count) {
            return self.map_group(
                op,
                sources,
                &Group::from_slice(&[0, 1, 2, 3][..count]),
                change,
            );
        }
        // A matrix is cut into the vectors that it is already in, be they rows or columns.
        let varying = |source: &&&[Word]| {
            source.len() == count && source.iter().any(|word| *word != source[0])
        };
        let groups = match sources
            .iter()
            .find(varying)
            .map(|source| by_register(source))
        {
            Some(groups) if groups.len() <= 4 => groups,
            _ => (0..count)
                .step_by(4)
                .map(|start| (start..count.min(start + 4)).collect())
                .collect(),
        };
        let mut results = Word::ZERO.times(count);
        for group in &groups {
            for (&position, word) in group.iter().zip(self.map_group(op, sources, group, change)) {
                results[position] = word;
            }
        }
        results
    }

    fn map_group(
        &mut self,
        op: Op,
        sources: &[&[Word]],
        group: &Group,
        change: &dyn Fn(&mut Instr),
    ) -> Words {
        let mut operands = Vec::with_capacity(sources.len());
        for source in sources {
            operands.push(self.operand(&picked(source, group), Role::PerComponent));
        }
        let mut instr = self.instr(op, operands);
        change(&mut instr);
        self.fuse(&mut instr);
        self.result(instr, group.len())
    }

    /// The arithmetic just before that made an operand. A value with a name has none.
    fn maker(&self, operand: &Operand) -> Option<&Instr> {
        const REACH: usize = 12;
        let temp = operand.temp().filter(|_| !operand.is_modified())?;
        for instr in self.shader.code.iter().rev().take(REACH) {
            if instr.is_note() || instr.ends_block() {
                break;
            }
            if instr.dest.as_ref().and_then(Operand::temp) == Some(temp) {
                return (matches!(instr.op, Op::Componentwise(..)) && instr.op != MOVE)
                    .then_some(instr);
            }
        }
        None
    }

    /// `mad` is not fused in Direct3D, so it gives the same bits as `mul` and `add`.
    fn fuse(&self, instr: &mut Instr) {
        let (product, fused) = match instr.op {
            Op::Componentwise(Operation::Add, _) => {
                (Op::Componentwise(Operation::Mul, 0), Operation::Mad)
            }
            Op::Componentwise(Operation::Iadd, _) => {
                (Op::Componentwise(Operation::Imul, 1), Operation::Imad)
            }
            _ => return,
        };
        let made_by = |operand: &Operand, op| self.maker(operand).filter(|maker| maker.op == op);
        if let Some(negation) = made_by(&instr.sources[1], Op::Componentwise(Operation::Ineg, 0)) {
            instr.sources[1] = Operand {
                negate: true,
                ..negation.sources[0].pick(instr.sources[1].components())
            };
        }
        for (factor, other) in [(1, 0), (0, 1)] {
            let factor = instr.sources[factor];
            let other = instr.sources[other];
            if let Some(maker) = made_by(&factor, product) {
                let [a, b] = [0, 1].map(|at| maker.sources[at].pick(factor.components()));
                instr.op = Op::Componentwise(fused, 0);
                instr.sources = vec![a, b, other];
                return;
            }
        }
    }

    /// An `if`, `breakc` or `discard`, taken when the truth of `test` is `when`.
    pub fn branch(&mut self, op: Op, test: Word, mut when: bool) {
        let mut operand = self.scalar(test);
        while let Some(maker) = self.maker(&operand) {
            let is_against_zero = maker
                .sources
                .get(1)
                .and_then(|other| other.pick(operand.components()).uniform())
                == Some(0);
            match maker.op {
                Op::Componentwise(Operation::Ine, _) if is_against_zero => {}
                Op::Componentwise(Operation::Ieq, _) if is_against_zero => when = !when,
                _ => break,
            }
            operand = Operand {
                role: Role::Scalar,
                ..maker.sources[0].pick(operand.components())
            };
        }
        let mut instr = self.instr(op, vec![operand]);
        instr.controls.nonzero = when;
        self.push(instr);
    }

    /// The dot product of up to four floats.
    pub fn dot(&mut self, a: &[Word], b: &[Word]) -> Word {
        let opcode = match a.len() {
            1 => return self.word(Operation::Mul, a[0], b[0]),
            2 => Operation::Dp2,
            3 => Operation::Dp3,
            _ => Operation::Dp4,
        };
        let sources = vec![self.operand(a, Role::Vector), self.operand(b, Role::Vector)];
        self.result(self.instr(Op::Dot(opcode), sources), 1)[0]
    }

    /// Applies an opcode that takes or gives doubles, two at a time.
    pub fn doubles(
        &mut self,
        opcode: Operation,
        sources: &[&[Word]],
        change: &dyn Fn(&mut Instr),
    ) -> Words {
        let is_wide = |operand: usize| opcode.info().operands[operand].value == ValueType::Double;
        let (role, step) = if is_wide(1) {
            (Role::Doubles, 4)
        } else {
            (Role::Vector, 2)
        };
        let mut results = Words::new();
        for start in (0..sources[0].len()).step_by(step) {
            let end = sources[0].len().min(start + step);
            let operands = sources
                .iter()
                .map(|source| self.operand(&source[start..end], role))
                .collect();
            let mut instr = self.instr(Op::Doubles(opcode), operands);
            change(&mut instr);
            results
                .extend(self.result(instr, (end - start) * if is_wide(0) { 4 } else { 2 } / step));
        }
        results
    }

    /// Says where components of a row of a variable now are.
    pub fn note(&mut self, variable: u32, row: u32, components: &[u32], words: &[Word]) {
        for group in &by_register(words) {
            let source = self.operand(&picked(words, group), Role::PerComponent);
            let mut note = self.instr(
                Op::Note {
                    variable,
                    row,
                    valid: [0b1111; 2],
                    held: 0,
                },
                vec![source, source],
            );
            for (pick, &position) in note.picks.iter_mut().zip(group.iter()) {
                *pick = components[position] as u8;
            }
            self.push(note);
        }
    }

    /// How many registers the words lie in.
    pub fn spread(words: &[Word]) -> usize {
        by_register(words).len()
    }
}

/// A single word serves every position.
fn picked(words: &[Word], group: &Group) -> SmallVec<[Word; 4]> {
    group
        .iter()
        .map(|&position| {
            words
                .get(position)
                .map_or_else(|| words[position % words.len()], |&word| word)
        })
        .collect()
}

/// The positions of the words, in groups of up to four that share a register.
fn by_register(words: &[Word]) -> SmallVec<[Group; 4]> {
    let mut groups: SmallVec<[Group; 4]> = SmallVec::new();
    for (position, word) in words.iter().enumerate() {
        match groups
            .iter_mut()
            .find(|group| group.len() < 4 && word.lies_with(words[group[0]]))
        {
            Some(group) => group.push(position),
            None => groups.push(Group::from_slice(&[position])),
        }
    }
    groups
}
