//! The registers or variables of the watched lane, beside those of its neighbours.

use lanewise::machine::{LaneState, Machine};
use lanewise::word::Word;
use yew::prelude::*;

use super::line::{Line, Value};
use crate::browser;
use crate::playground::picture::values::{Row, registers, variables, view_of, writes};
use crate::playground::state::{Action, on, use_store};
use crate::ui::{Select, count, use_scrolling};

/// A quad's worth.
const COLUMNS: u32 = 4;
const ROWS_AT_A_TIME: usize = 48;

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
    let store = use_store();
    let node = use_node_ref();
    use_scrolling(&node, store.revision, |table| {
        browser::reveal(table, ".written th")
    });
    let wants_registers = use_state_eq(|| false);
    let shown = use_state_eq(|| ROWS_AT_A_TIME);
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
    let program = machine.program();
    let watched = store.watched_thread();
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
        let options = vec![AttrValue::from("Variables"), AttrValue::from("Registers")];
        let setter = wants_registers.setter();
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
