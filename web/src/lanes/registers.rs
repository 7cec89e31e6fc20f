//! The registers or variables of the watched lane, beside those of its neighbours.

use lanewise::machine::{LaneState, Machine, WaveView};
use lanewise::program::{Field, File, Home, Instruction, Program, Scalar};
use lanewise::word::Word;
use yew::prelude::*;

use crate::browser;
use crate::state::{Action, State, on, use_store};
use crate::ui::reading::{self, Reading};
use crate::ui::{Select, count, use_scrolling};

/// A quad's worth.
const COLUMNS: u32 = 4;
const ROWS_AT_A_TIME: usize = 48;

/// A word that a thread holds, or the few of an integer vector.
#[derive(Clone)]
struct Row {
    name: String,
    homes: Vec<Home>,
    scalar: Option<Scalar>,
}

fn components(mask: u8) -> impl Iterator<Item = (u8, char)> {
    (0..4).zip(['x', 'y', 'z', 'w']).filter(move |(component, _)| mask >> component & 1 == 1)
}

/// The temporary registers that an instruction writes, each with its mask.
fn destinations(instruction: &Instruction) -> impl Iterator<Item = (u32, u8)> {
    let written = instruction.operands.iter().take(instruction.opcode.info().destinations);
    let temporaries = written.filter(|operand| operand.register.file == File::Temp);
    temporaries.map(|operand| (operand.register.number(), operand.selection.mask()))
}

fn writes(instruction: &Instruction, home: Home) -> bool {
    let Home::Temp { register, component } = home else { return false };
    destinations(instruction).any(|(written, mask)| written == register && mask >> component & 1 == 1)
}

/// The components that the code writes, then the inputs, then the arrays.
fn registers(program: &Program) -> Vec<Row> {
    let mut written = vec![0_u8; program.temps as usize];
    for (register, mask) in program.code.iter().flat_map(destinations) {
        written[register as usize] |= mask;
    }
    let mut rows = Vec::new();
    let mut add = |name: String, mask: u8, home: &dyn Fn(u8) -> Home| {
        rows.extend(components(mask).map(|(at, letter)| Row {
            name: format!("{name}.{letter}"),
            homes: vec![home(at)],
            scalar: None,
        }));
    };
    for (register, mask) in (0..).zip(written) {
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

/// The source's variables that can be read before that instruction.
fn variables(program: &Program, pc: usize) -> impl Iterator<Item = Row> {
    let visible = program.variables.iter().filter(move |variable| variable.visible.contains(&pc));
    visible.flat_map(|variable| {
        let rows = variable.words.chunk_by(|(a, _), (b, _)| vector_of(a).is_some() && vector_of(a) == vector_of(b));
        rows.map(|words| {
            let first = &words[0].0;
            let path = vector_of(first).filter(|_| words.len() > 1 && first.path.ends_with('x'));
            let name = format!("{}{}", variable.name, path.unwrap_or(&first.path));
            Row { name, homes: words.iter().map(|word| word.1).collect(), scalar: Some(first.scalar) }
        })
    })
}

/// The path of the integer vector that a word is part of. Floats are too wide to share a row.
fn vector_of(field: &Field) -> Option<&str> {
    let vector = field.path.strip_suffix(['x', 'y', 'z', 'w'])?.strip_suffix('.');
    vector.filter(|_| matches!(field.scalar, Scalar::Uint | Scalar::Int | Scalar::Bool))
}

/// A thread's column. Waves stand at different instructions, so each has its own variables.
struct Column {
    thread: u32,
    is_masked: bool,
    cells: Vec<(Row, Vec<Word>)>,
}

fn view_of(machine: &Machine, thread: u32) -> Option<(WaveView<'_>, u32)> {
    let seat = machine.layout().seat(thread);
    Some((machine.wave(seat.group, seat.wave)?, seat.lane))
}

fn column(machine: &Machine, thread: u32, rows: Vec<Row>) -> Column {
    let Some((view, lane)) = view_of(machine, thread) else {
        return Column { thread, is_masked: false, cells: Vec::new() };
    };
    let read = |row: Row| {
        let words = row.homes.iter().map(|&home| view.register(lane, home)).collect();
        (row, words)
    };
    Column { thread, is_masked: view.lane(lane) == LaneState::Masked, cells: rows.into_iter().map(read).collect() }
}

#[function_component]
pub fn Registers() -> Html {
    let (store, node) = (use_store(), use_node_ref());
    use_scrolling(&node, store.revision, |table| browser::reveal(table, ".written th"));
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
            true => {
                variables(program, view_of(machine, thread).map_or(0, |(view, _)| view.pc())).take(*shown + 1).collect()
            }
            false => registers.iter().take(*shown + 1).cloned().collect(),
        }
    };
    let first = watched - watched % COLUMNS;
    let threads = first..machine.layout().threads.min(first + COLUMNS);
    let columns: Vec<Column> = threads.map(|thread| column(machine, thread, rows_of(thread))).collect();
    let rows = rows_of(watched);

    let corner = if program.variables.is_empty() {
        html!("Registers")
    } else {
        let (options, setter) =
            (vec![AttrValue::from("Variables"), AttrValue::from("Registers")], wants_registers.setter());
        html!(<Select label="Values shown" {options} chosen={usize::from(!by_name)} onchoose={move |index| setter.set(index == 1)}/>)
    };
    let heading = |column: &Column| html!(<th scope="col" class={classes!((column.thread == watched).then_some("watched"))}>{format!("T{}", column.thread)}</th>);
    let last = session.as_ref().and_then(|session| session.event());
    let last = last.filter(|event| event.pass == machine.pass()).and_then(|event| program.code.get(event.pc));
    let line = |row: &Row| {
        let is_written = last.is_some_and(|last| row.homes.iter().any(|&home| writes(last, home)));
        html! {
            <tr class={classes!(is_written.then_some("written"))}>
                <th scope="row">{&row.name}</th>
                {for columns.iter().map(|column| cell(&store, column, &row.name, watched))}
            </tr>
        }
    };
    let more = {
        let shown = shown.clone();
        move |_| shown.set(*shown * 2)
    };
    html! {
        <div class="registers" ref={node} role="group" aria-label="Registers" tabindex="0">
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
    let mut class = classes!((column.thread == watched).then_some("watched"), column.is_masked.then_some("masked"));
    let Some((Row { scalar, .. }, words)) = column.cells.iter().rfind(|(row, _)| row.name == name) else {
        return html!(<td {class}>{"–"}</td>);
    };
    let reading = |word: &Word| state.reading.or(scalar.map(Reading::of)).unwrap_or_else(|| Reading::guess(word.bits));
    let text = words.iter().map(|word| reading(word).short(*word)).collect::<Vec<_>>().join(",");
    let mut title: Vec<String> = words.iter().copied().map(reading::explain).collect();
    if column.is_masked && scalar.is_some() {
        title.push("This lane is masked, so a variable of the code that it skips has no meaning for it.".to_owned());
    }
    class.push(words.iter().all(|word| !word.is_defined()).then_some("undefined"));
    html!(<td {class} title={title.join("\n")}>{text}</td>)
}
