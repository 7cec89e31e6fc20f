//! The registers or variables of the watched lane, beside those of its neighbours.

use std::collections::BTreeMap;

use lanewise::machine::Machine;
use lanewise::program::{File, Home, Program, Scalar};
use lanewise::word::Word;
use yew::prelude::*;

use super::waves::Wave;
use crate::state::{Action, State, on, use_store};
use crate::ui::reading::{self, Reading};
use crate::ui::{Select, count};

/// A quad's worth.
const COLUMNS: u32 = 4;
const ROWS_AT_A_TIME: usize = 48;

/// One word that a thread holds.
#[derive(Clone)]
struct Row {
    name: String,
    home: Home,
    scalar: Option<Scalar>,
}

fn components(mask: u8) -> impl Iterator<Item = (u8, char)> {
    (0..4).zip(['x', 'y', 'z', 'w']).filter(move |(component, _)| mask >> component & 1 == 1)
}

/// The components that the code writes, then the inputs, then the arrays.
fn registers(program: &Program) -> Vec<Row> {
    let mut written = BTreeMap::<u32, u8>::new();
    for instruction in &program.code {
        for operand in instruction.operands.iter().take(instruction.opcode.info().destinations) {
            if operand.register.file == File::Temp {
                *written.entry(operand.register.number()).or_default() |= operand.selection.mask();
            }
        }
    }
    let mut rows = Vec::new();
    let mut add = |name: String, mask: u8, home: &dyn Fn(u8) -> Home| {
        rows.extend(components(mask).map(|(at, letter)| Row {
            name: format!("{name}.{letter}"),
            home: home(at),
            scalar: None,
        }));
    };
    for (register, mask) in written {
        add(format!("r{register}"), mask, &|component| Home::Temp { register, component });
    }
    for input in program.inputs.iter().filter(|input| input.register.indices.len() < 2) {
        let (file, register) = (input.register.file, input.register.number());
        add(input.register.to_string(), input.mask.max(1), &|component| Home::Input { file, register, component });
    }
    for array in &program.indexable_temps {
        for element in 0..array.len {
            let home = |component| Home::Indexable { register: array.register, element, component };
            add(format!("x{}[{element}]", array.register), (1 << array.components) - 1, &home);
        }
    }
    rows
}

/// The words of the source's variables that can be read before that instruction.
fn variables(program: &Program, pc: usize) -> impl Iterator<Item = Row> {
    program.variables.iter().filter(move |variable| variable.visible.contains(&pc)).flat_map(|variable| {
        let words = variable.words.iter();
        words.map(|(field, home)| Row {
            name: format!("{}{}", variable.name, field.path),
            home: *home,
            scalar: Some(field.scalar),
        })
    })
}

/// A thread's column. Waves stand at different instructions, so each has its own variables.
struct Column {
    thread: u32,
    cells: BTreeMap<String, (Word, Option<Scalar>)>,
}

fn pc_of(machine: &Machine, thread: u32) -> usize {
    let last = machine.program().code.len().saturating_sub(1);
    Wave::of(machine.layout(), thread).pc(machine).unwrap_or(last)
}

fn column(machine: &Machine, thread: u32, rows: impl Iterator<Item = Row>) -> Column {
    let seat = machine.layout().seat(thread);
    let view = machine.wave(seat.group, seat.wave);
    let cells = view.map(|view| rows.map(|row| (row.name, (view.register(seat.lane, row.home), row.scalar))).collect());
    Column { thread, cells: cells.unwrap_or_default() }
}

#[function_component]
pub fn Registers() -> Html {
    let store = use_store();
    let (wants_registers, shown) = (use_state_eq(|| false), use_state_eq(|| ROWS_AT_A_TIME));
    let session = store.session();
    let machine = session.as_ref().map(|session| session.run().machine());
    let registers = use_memo((store.edition, machine.map(Machine::pass)), |_| {
        machine.map(|machine| registers(machine.program())).unwrap_or_default()
    });
    let Some(machine) = machine else { return Html::default() };
    let (program, watched) = (machine.program(), store.watched_thread());
    let by_name = !program.variables.is_empty() && !*wants_registers;
    let rows_of = |thread: u32| -> Vec<Row> {
        match by_name {
            true => variables(program, pc_of(machine, thread)).take(*shown + 1).collect(),
            false => registers.iter().take(*shown + 1).cloned().collect(),
        }
    };
    let first = watched - watched % COLUMNS;
    let threads = first..machine.layout().threads.min(first + COLUMNS);
    let columns: Vec<Column> = threads.map(|thread| column(machine, thread, rows_of(thread).into_iter())).collect();
    let rows = rows_of(watched);

    let corner = if program.variables.is_empty() {
        html!("Registers")
    } else {
        let (options, setter) =
            (vec![AttrValue::from("Variables"), AttrValue::from("Registers")], wants_registers.setter());
        html!(<Select label="Values shown" {options} chosen={usize::from(!by_name)} onchoose={move |index| setter.set(index == 1)}/>)
    };
    let heading = |column: &Column| html!(<th scope="col" class={classes!((column.thread == watched).then_some("watched"))}>{format!("T{}", column.thread)}</th>);
    let line = |row: &Row| html!(<tr><th scope="row">{&row.name}</th>{for columns.iter().map(|column| cell(&store, column, &row.name, watched))}</tr>);
    let more = {
        let shown = shown.clone();
        move |_| shown.set(*shown * 2)
    };
    html! {
        <div class="registers" role="group" aria-label="Registers" tabindex="0">
            <table>
                <thead><tr><th scope="col">{corner}</th>{for columns.iter().map(heading)}</tr></thead>
                <tbody>{for rows.iter().take(*shown).map(line)}</tbody>
            </table>
            if rows.len() > *shown { <button class="link" onclick={more}>{format!("Show {}", count(*shown as u64, "more row"))}</button> }
            if store.thread.is_some() {
                <button class="link" onclick={on(&store, Action::FollowSteps)}>{format!("Stop watching T{watched}")}</button>
            }
        </div>
    }
}

fn cell(state: &State, column: &Column, name: &str, watched: u32) -> Html {
    let watched = (column.thread == watched).then_some("watched");
    let Some(&(word, scalar)) = column.cells.get(name) else {
        return html!(<td class={classes!(watched)}>{"–"}</td>);
    };
    let reading = state.reading.or(scalar.map(Reading::of)).unwrap_or_else(|| Reading::guess(word.bits));
    html! {
        <td class={classes!(watched, (!word.is_defined()).then_some("undefined"))} title={reading::explain(word)}>
            {reading.short(word)}
        </td>
    }
}
