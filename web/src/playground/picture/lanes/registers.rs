//! The registers or variables of the watched lane, beside those of its neighbours.

use lanewise::machine::{LaneState, Machine, WaveView};
use lanewise::program::{Field, File, Home, Instruction, Program, Scalar};
use lanewise::word::Word;
use yew::prelude::*;

use super::values::{Line, Value};
use crate::browser;
use crate::playground::state::{Action, on, use_store};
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
    (0..4)
        .zip(['x', 'y', 'z', 'w'])
        .filter(move |(component, _)| mask >> component & 1 == 1)
}

/// The temporary registers that an instruction writes, each with its mask.
fn destinations(instruction: &Instruction) -> impl Iterator<Item = (u32, u8)> {
    let written = instruction
        .operands
        .iter()
        .take(instruction.opcode.info().destinations);
    let temporaries = written.filter(|operand| operand.register.file == File::Temp);
    temporaries.map(|operand| (operand.register.number(), operand.selection.mask()))
}

fn writes(instruction: &Instruction, home: Home) -> bool {
    let Home::Temp {
        register,
        component,
    } = home
    else {
        return false;
    };
    destinations(instruction)
        .any(|(written, mask)| written == register && mask >> component & 1 == 1)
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
        add(format!("r{register}"), mask, &|component| Home::Temp {
            register,
            component,
        });
    }
    for input in program
        .inputs
        .iter()
        .filter(|input| input.register.indices.len() < 2)
    {
        let (file, register) = (input.register.file, input.register.number());
        add(
            input.register.to_string(),
            input.mask.max(1),
            &|component| Home::Input {
                file,
                register,
                component,
            },
        );
    }
    for array in &program.indexable_temps {
        for element in 0..array.len {
            let home = |component| Home::Indexable {
                register: array.register,
                element,
                component,
            };
            add(
                format!("x{}[{element}]", array.register),
                (1 << array.components) - 1,
                &home,
            );
        }
    }
    rows
}

/// The source's variables that can be read before that instruction.
fn variables(program: &Program, pc: usize) -> impl Iterator<Item = Row> {
    let visible = program
        .variables
        .iter()
        .filter(move |variable| variable.visible.contains(&pc));
    visible.flat_map(|variable| {
        let rows = variable
            .words
            .chunk_by(|(a, _), (b, _)| vector_of(a).is_some() && vector_of(a) == vector_of(b));
        rows.map(|words| {
            let first = &words[0].0;
            let path = vector_of(first).filter(|_| words.len() > 1 && first.path.ends_with('x'));
            let name = format!("{}{}", variable.name, path.unwrap_or(&first.path));
            Row {
                name,
                homes: words.iter().map(|word| word.1).collect(),
                scalar: Some(first.scalar),
            }
        })
    })
}

/// The path of the integer vector that a word is part of. Floats are too wide to share a row.
fn vector_of(field: &Field) -> Option<&str> {
    let vector = field
        .path
        .strip_suffix(['x', 'y', 'z', 'w'])?
        .strip_suffix('.');
    vector.filter(|_| matches!(field.scalar, Scalar::Uint | Scalar::Int | Scalar::Bool))
}

/// A thread's column. Waves stand at different instructions, so each has its own variables.
struct Column {
    thread: u32,
    is_masked: bool,
    cells: Vec<(Row, Vec<Word>)>,
}

impl Column {
    fn value(&self, name: &str) -> Value {
        let held = self.cells.iter().rfind(|(row, _)| row.name == name);
        let (scalar, words) = held.map_or((None, Vec::new()), |(row, words)| {
            (row.scalar, words.clone())
        });
        Value {
            words,
            scalar,
            is_masked: self.is_masked,
        }
    }
}

fn view_of(machine: &Machine, thread: u32) -> Option<(WaveView<'_>, u32)> {
    let location = machine.layout().locate(thread);
    Some((machine.wave(location.group, location.wave)?, location.lane))
}

fn column(machine: &Machine, thread: u32, rows: Vec<Row>) -> Column {
    let Some((view, lane)) = view_of(machine, thread) else {
        return Column {
            thread,
            is_masked: false,
            cells: Vec::new(),
        };
    };
    let read = |row: Row| {
        let words = row
            .homes
            .iter()
            .map(|&home| view.register(lane, home))
            .collect();
        (row, words)
    };
    Column {
        thread,
        is_masked: view.lane(lane) == LaneState::Masked,
        cells: rows.into_iter().map(read).collect(),
    }
}

#[function_component]
pub fn Registers() -> Html {
    let (store, node) = (use_store(), use_node_ref());
    use_scrolling(&node, store.revision, |table| {
        browser::reveal(table, ".written th")
    });
    let (wants_registers, shown) = (use_state_eq(|| false), use_state_eq(|| ROWS_AT_A_TIME));
    let session = store.session();
    let machine = session.as_ref().map(|session| session.run().machine());
    let registers = use_memo((store.scenario_version, machine.map(Machine::pass)), |_| {
        machine
            .map(|machine| registers(machine.program()))
            .unwrap_or_default()
    });
    let Some(machine) = machine else {
        return Html::default();
    };
    let (program, watched) = (machine.program(), store.watched_thread());
    let by_name = !program.variables.is_empty() && !*wants_registers;
    let rows_of = |thread: u32| -> Vec<Row> {
        match by_name {
            true => variables(
                program,
                view_of(machine, thread).map_or(0, |(view, _)| view.pc()),
            )
            .take(*shown + 1)
            .collect(),
            false => registers.iter().take(*shown + 1).cloned().collect(),
        }
    };
    let first = watched - watched % COLUMNS;
    let threads = first..machine.layout().threads.min(first + COLUMNS);
    let columns: Vec<Column> = threads
        .map(|thread| column(machine, thread, rows_of(thread)))
        .collect();
    let rows = rows_of(watched);

    let corner = if program.variables.is_empty() {
        html!("Registers")
    } else {
        let (options, setter) = (
            vec![AttrValue::from("Variables"), AttrValue::from("Registers")],
            wants_registers.setter(),
        );
        html!(<Select label="Values shown" {options} chosen={usize::from(!by_name)} onchoose={move |index| setter.set(index == 1)}/>)
    };
    let heading = |column: &Column| html!(<th scope="col" class={(column.thread == watched).then_some("watched")}>{format!("T{}", column.thread)}</th>);
    let last = session.as_ref().and_then(|session| session.event());
    let last = last
        .filter(|event| event.pass == machine.pass())
        .and_then(|event| program.code.get(event.pc));
    let line = |row: &Row| {
        let is_written = last.is_some_and(|last| row.homes.iter().any(|&home| writes(last, home)));
        let values: Vec<Value> = columns
            .iter()
            .map(|column| column.value(&row.name))
            .collect();
        html!(<Line name={row.name.clone()} {is_written} {values} reading={store.selection.reading}/>)
    };
    let stripe =
        |column: &Column| html!(<col class={(column.thread == watched).then_some("watched")}/>);
    let more = {
        let shown = shown.clone();
        move |_| shown.set(*shown * 2)
    };
    html! {
        <div class="registers" ref={node} role="group" aria-label="Registers" tabindex="0">
            <table>
                <colgroup><col/>{for columns.iter().map(stripe)}</colgroup>
                <thead><tr><th scope="col">{corner}</th>{for columns.iter().map(heading)}</tr></thead>
                <tbody>{for rows.iter().take(*shown).map(line)}</tbody>
            </table>
            if rows.len() > *shown { <button class="link" onclick={more}>{format!("Show {}", count(*shown as u64, "more row"))}</button> }
            if store.selection.thread.is_some() {
                <button class="link" onclick={on(&store, Action::FollowSteps)}>{format!("Stop watching T{watched}")}</button>
            }
        </div>
    }
}
