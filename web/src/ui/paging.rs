//! Shows a long list a page at a time, so that thousands of items cost no more than a few.

use yew::prelude::*;

use super::grouped;

const PAGE: usize = 30;

pub struct Paging {
    list: u32,
    /// Which list was last opened further, and how far.
    opened: UseStateHandle<(u32, usize)>,
}

/// A different `list` starts from its first page again.
#[hook]
pub fn use_paging(list: u32) -> Paging {
    Paging {
        list,
        opened: use_state(|| (list, PAGE)),
    }
}

impl Paging {
    pub fn shown(&self) -> usize {
        if self.opened.0 == self.list {
            self.opened.1
        } else {
            PAGE
        }
    }

    pub fn more(&self, total: usize) -> Html {
        let hidden @ 1.. = total.saturating_sub(self.shown()) else {
            return Html::default();
        };
        let opened = self.opened.clone();
        let further = (self.list, self.shown() + PAGE);
        let label = format!(
            "Show {} more of {}",
            hidden.min(PAGE),
            grouped(total as u64)
        );
        html!(<button class="more" onclick={move |_| opened.set(further)}>{label}</button>)
    }
}
