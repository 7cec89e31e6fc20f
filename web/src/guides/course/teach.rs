//! The teacher's page: a form that makes a challenge, and a way to open a lesson file.

use lanewise::course::{Challenge, Draft};
use yew::prelude::*;

use super::handout::{Handout, LessonFile};
use super::progress;
use super::task::use_task;
use crate::browser;
use crate::guides::{self, Title};
use crate::ui::Select;

/// One input of the form. What is typed in it is kept under `teach.KEY`.
struct Field {
    key: &'static str,
    label: &'static str,
    /// 1 for a single line.
    rows: u32,
    is_code: bool,
    sample: &'static str,
}

impl Field {
    const fn prose(
        key: &'static str,
        label: &'static str,
        rows: u32,
        sample: &'static str,
    ) -> Field {
        Field {
            key,
            label,
            rows,
            is_code: false,
            sample,
        }
    }

    const fn code(
        key: &'static str,
        label: &'static str,
        rows: u32,
        sample: &'static str,
    ) -> Field {
        Field {
            key,
            label,
            rows,
            is_code: true,
            sample,
        }
    }

    fn value(&self) -> String {
        progress::recall(&format!("teach.{}", self.key)).unwrap_or_else(|| self.sample.to_owned())
    }

    fn set(&self, value: &str) {
        progress::keep(&format!("teach.{}", self.key), value);
    }

    fn view(&'static self, changed: &Callback<()>) -> Html {
        let oninput = changed.reform(|event: InputEvent| self.set(&browser::value_of(&event)));
        let class = classes!(self.is_code.then_some("mono"));
        let spellcheck = (!self.is_code).to_string();
        html! {
            <label key={self.key}>
                <span>{self.label}</span>
                if self.rows == 1 {
                    <input type="text" {class} {spellcheck} value={self.value()} {oninput}/>
                } else {
                    <textarea rows={self.rows.to_string()} {class} {spellcheck} value={self.value()} {oninput}/>
                }
            </label>
        }
    }
}

macro_rules! sample_shader {
    ($statement:literal) => {
        concat!(
            "//! wave = 1\n//! seats = [10]\n//! expect = [\"seats[0] == 8\"]\nRWStructuredBuffer<int> seats;\n\n",
            "[numthreads(2, 1, 1)]\nvoid main()\n{\n    ",
            $statement,
            "\n}\n"
        )
    };
}

const KINDS: [(&str, &str); 3] = [
    ("predict", "Predict the outcome"),
    ("break", "Break it"),
    ("fix", "Fix it"),
];
const KIND: Field = Field::prose("kind", "Kind of challenge", 1, "fix");
const TITLE: Field = Field::prose("title", "Title", 1, "Two tickets");
const TEXT: Field = Field::prose(
    "text",
    "What the student reads (Markdown)",
    3,
    "Two threads each sell one of ten seats.",
);
const SHADER: Field = Field::code(
    "shader",
    "Shader, in HLSL or assembly",
    11,
    sample_shader!("seats[0] -= 1;"),
);
const ASK: Field = Field::code("ask", "Cell to ask about", 1, "seats[0]");
const FIXED: Field = Field::code(
    "fixed",
    "Fixed shader",
    11,
    sample_shader!("InterlockedAdd(seats[0], -1);"),
);
const TRIAL: Field = Field::code(
    "trial",
    "Other inputs that a fix must pass on (header lines, optional)",
    2,
    "",
);
const HINTS: Field = Field::prose("hints", "Hints, one a line (optional)", 2, "");
const WHY: Field = Field::prose(
    "why",
    "Explanation, shown with the solution (optional)",
    2,
    "",
);
const SHOWS: Field = Field::prose(
    "shows",
    "Put the fixed shader in the link, as its solution",
    1,
    "true",
);

fn draft() -> Draft {
    let challenge = match KIND.value().as_str() {
        "predict" => Challenge::Predict { ask: ASK.value() },
        "break" => Challenge::Break,
        _ => Challenge::Fix {
            trials: [TRIAL.value()]
                .into_iter()
                .filter(|trial| !trial.trim().is_empty())
                .collect(),
        },
    };
    Draft {
        title: TITLE.value(),
        text: TEXT.value(),
        challenge,
        shader: SHADER.value(),
        hints: HINTS
            .value()
            .lines()
            .filter(|hint| !hint.trim().is_empty())
            .map(str::to_owned)
            .collect(),
        explanation: WHY.value(),
        solution: FIXED.value(),
        shows_solution: SHOWS.value() == "true",
    }
}

#[function_component]
pub fn Teach() -> Html {
    html! {
        <div class="guide-page narrow">
            <p class="guide-crumb"><a href="#course">{"Course"}</a></p>
            <Title text="For teachers"/>
            <p class="guide-lead">
                {"Make a challenge, or a whole lesson, and hand it out as a link. The link holds all of it: \
                  nothing is uploaded, and students need no account."}
            </p>
            <h2>{"Hand out a lesson"}</h2>
            <p>
                {"Every lesson is a Markdown file. Download one with the button at its foot, change it, and open it here \
                  to have it checked."}
            </p>
            <LessonFile/>
            <h2>{"Make a challenge"}</h2>
            <ChallengeForm/>
        </div>
    }
}

#[function_component]
fn ChallengeForm() -> Html {
    let task = use_task();
    let redraw = use_force_update();
    let published = use_state(|| None::<(Draft, Result<String, String>)>);
    let changed = Callback::from(move |()| redraw.force_update());
    let draft = draft();
    let onsubmit = {
        let task = task.clone();
        let draft = draft.clone();
        let published = published.setter();
        let done = Callback::from(move |result| published.set(Some(result)));
        move |event: SubmitEvent| {
            event.prevent_default();
            let draft = draft.clone();
            task.start(
                move |searcher| (draft.clone(), draft.publish(searcher)),
                done.clone(),
            );
        }
    };
    let fields: &[&'static Field] = match draft.challenge {
        Challenge::Predict { .. } => &[&TITLE, &TEXT, &SHADER, &ASK, &HINTS, &WHY],
        Challenge::Break => &[&TITLE, &TEXT, &SHADER, &HINTS, &WHY],
        Challenge::Fix { .. } => &[&TITLE, &TEXT, &SHADER, &FIXED, &TRIAL, &HINTS, &WHY],
    };
    let chosen = KINDS
        .iter()
        .position(|kind| kind.0 == draft.challenge.word())
        .unwrap_or_default();
    let shows = draft.shows_solution;
    // A link for an earlier state of the form would be handed out by mistake.
    let result = published
        .as_ref()
        .filter(|(of, _)| *of == draft)
        .map(|(_, result)| result);
    let verdict = result.map(|result| match result {
        Ok(_) => guides::verdict(
            true,
            "The engine has checked that the challenge can be met.",
        ),
        Err(why) => guides::verdict(false, why),
    });
    html! {
        <form class="guide-form" {onsubmit}>
            <label>
                <span>{KIND.label}</span>
                <Select label={KIND.label} options={KINDS.map(|kind| AttrValue::from(kind.1)).to_vec()} {chosen}
                    onchoose={changed.reform(|index: usize| KIND.set(KINDS[index].0))}/>
            </label>
            <>{for fields.iter().map(|field| field.view(&changed))}</>
            if matches!(draft.challenge, Challenge::Fix { .. }) {
                <label class="guide-check">
                    <input type="checkbox" checked={shows} onchange={changed.reform(move |_| SHOWS.set(&(!shows).to_string()))}/>
                    {SHOWS.label}
                </label>
            }
            <p class="guide-actions"><button class="primary" type="submit">{"Check it and make a link"}</button></p>
            <div role="status">{task.notice().or(verdict)}</div>
            if let Some(Ok(markdown)) = result { <Handout markdown={markdown.clone()}/> }
        </form>
    }
}
