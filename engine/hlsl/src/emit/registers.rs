//! Gives each temporary components of the lowest register that has enough free, in the order in which they are born.

use crate::ir::{Op, Role, Shader};
use crate::limits;
use crate::optimize::Liveness;
use crate::report::{At, Fallible, Report};
use lanewise_program::program::{Home, IndexableTemp};

pub struct Registers {
    /// For each slot; `None` where no instruction names it.
    homes: Vec<Option<Home>>,
    /// How many `r#` there are.
    pub count: u32,
    pub arrays: Vec<IndexableTemp>,
    /// For each of the shader's arrays, its `x#`.
    array_numbers: Vec<Option<u32>>,
}

impl Registers {
    pub fn choose(
        shader: &Shader,
        liveness: &Liveness,
        entry: At,
        report: &mut Report,
    ) -> Fallible<Registers> {
        let homes = vec![None; liveness.spans.len()];
        let array_numbers = vec![None; shader.arrays.len()];
        let mut registers = Registers {
            homes,
            count: 0,
            arrays: Vec::new(),
            array_numbers,
        };
        registers.place_arrays(shader);
        let indexed = registers
            .arrays
            .iter()
            .fold(0_u32, |sum, array| sum.saturating_add(array.len));
        let left = limits::REGISTERS.checked_sub(indexed);
        if left
            .and_then(|left| registers.place_temps(shader, liveness, left as usize))
            .is_none()
        {
            return Err(report.limit(
                entry,
                "this shader needs too many registers",
                limits::REGISTERS as usize,
            ));
        }
        Ok(registers)
    }

    pub fn home(&self, slot: usize) -> Option<Home> {
        self.homes[slot]
    }

    pub fn array(&self, array: u32) -> u32 {
        self.array_numbers[array as usize].unwrap_or(0)
    }

    fn place_arrays(&mut self, shader: &Shader) {
        for instr in &shader.code {
            let Some(array) = instr
                .array()
                .filter(|&array| self.array_numbers[array as usize].is_none())
            else {
                continue;
            };
            let temps = shader.arrays[array as usize].clone();
            let register = self.arrays.len() as u32;
            self.array_numbers[array as usize] = Some(register);
            self.arrays.push(IndexableTemp {
                register,
                len: temps.len() as u32,
                components: 4,
                span: instr.origin.span,
            });
            for (slot, home) in
                (0..).zip(&mut self.homes[temps.start as usize * 4..temps.end as usize * 4])
            {
                *home = Some(Home::Indexable {
                    register,
                    element: slot / 4,
                    component: slot as u8 % 4,
                });
            }
        }
    }

    /// `None` if that takes more than `most` registers.
    fn place_temps(&mut self, shader: &Shader, liveness: &Liveness, most: usize) -> Option<()> {
        let pinned = pinned(shader);
        let spans = |temp: usize| &liveness.spans[temp * 4..temp * 4 + 4];
        let birth = |temp| {
            spans(temp)
                .iter()
                .filter(|span| !span.is_empty())
                .map(|span| span.start)
                .min()
        };
        let mut order: Vec<(u32, usize)> = (0..pinned.len())
            .filter_map(|temp| Some((birth(temp)?, temp)))
            .collect();
        order.sort_by_key(|&(birth, _)| birth);
        // For each component of each register, the moment from which it is free.
        let mut free_from: Vec<[u32; 4]> = Vec::new();
        for (start, temp) in order {
            let wanted = components(|component| !spans(temp)[component].is_empty());
            let free = |register: &[u32; 4]| components(|component| register[component] <= start);
            let fits = |free: u8| {
                if pinned[temp] {
                    free & wanted == wanted
                } else {
                    free.count_ones() >= wanted.count_ones()
                }
            };
            let register = free_from
                .iter()
                .position(|register| fits(free(register)))
                .unwrap_or(free_from.len());
            if register == free_from.len() {
                free_from.push((register < most).then_some([0; 4])?);
            }
            let taken = if pinned[temp] {
                wanted
            } else {
                free(&free_from[register])
            };
            for (own, component) in members(wanted).zip(members(taken)) {
                free_from[register][component] = spans(temp)[own].end;
                self.homes[temp * 4 + own] = Some(Home::Temp {
                    register: register as u32,
                    component: component as u8,
                });
            }
        }
        self.count = free_from.len() as u32;
        Some(())
    }
}

fn components(holds: impl Fn(usize) -> bool) -> u8 {
    u8::from(holds(0)) | u8::from(holds(1)) << 1 | u8::from(holds(2)) << 2 | u8::from(holds(3)) << 3
}

fn members(mask: u8) -> impl Iterator<Item = usize> {
    (0..4).filter(move |component| mask >> component & 1 == 1)
}

/// The temporaries that must keep their own components, as doubles lie in `xy` and `zw`.
fn pinned(shader: &Shader) -> Vec<bool> {
    let mut pinned = vec![false; shader.temps as usize];
    for instr in shader
        .code
        .iter()
        .filter(|instr| matches!(instr.op, Op::Doubles(_) | Op::WholeWave(_)))
    {
        let doubles = instr
            .sources
            .iter()
            .filter(|source| source.role == Role::Doubles);
        for temp in doubles
            .chain(&instr.dest)
            .filter_map(|operand| operand.temp())
        {
            pinned[temp] = true;
        }
    }
    pinned
}
