//! One finding: its cause, its two accesses, what happened and what to do.

use lanewise::diagnosis::Diagnosis;
use lanewise::finding::Finding;
use yew::prelude::*;

use super::accesses;
use crate::playground::state::finding::{key, lines};
use crate::ui::{Icon, icon, with_code};

pub struct Card<'a> {
    pub finding: &'a Finding,
    /// Its words replace the finding's.
    pub diagnosis: Option<&'a Diagnosis>,
    /// Where it was found.
    pub place: String,
    pub is_chosen: bool,
    pub onopen: Callback<MouseEvent>,
    /// What can be done about it, which goes above the sentences so that a short pane shows it.
    pub extra: Html,
}

impl Card<'_> {
    pub fn view(self) -> Html {
        let finding = self.diagnosis.map_or(self.finding, |it| &it.finding);
        let (tone, picture) = if finding.is_error() {
            ("error", Icon::Error)
        } else {
            ("warning", Icon::Warning)
        };
        let class = classes!(
            "card",
            "finding",
            format!("tone-{tone}"),
            self.is_chosen.then_some("chosen")
        );
        // Only a race can be without its diagnosis, and only for a moment.
        let title = self.diagnosis.map_or("Race", |it| &it.title);
        let terms = [
            finding.kind.name().to_owned(),
            lines(&finding.lines),
            self.place,
        ];
        let terms: Vec<String> = terms.into_iter().filter(|term| !term.is_empty()).collect();
        let name = format!(
            "{}: {} {tone}, {}",
            title,
            finding.kind.name(),
            lines(&finding.lines)
        );
        // The sentences stay outside the button, so that no button's name holds the words of the main ones.
        html! {
            <li key={key(finding)} {class}>
                <div class="card-head">
                    <button class="card-open" aria-label={name} aria-current={self.is_chosen.then_some("true")} onclick={self.onopen}>
                        {icon(picture)}{title}
                    </button>
                    <span class="muted">{terms.join(", ")}</span>
                </div>
                {self.diagnosis.map(accesses::view).unwrap_or_default()}
                {self.extra}
                <p>{with_code(&finding.message)}</p>
                if !finding.fix.is_empty() {
                    <p class="advice"><b>{"Advice: "}</b>{with_code(&finding.fix)}</p>
                }
            </li>
        }
    }
}
