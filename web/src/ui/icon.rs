//! The page's icons, each one path on a grid of 16.

use yew::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Icon {
    Step,
    Back,
    Play,
    Pause,
    Run,
    Reset,
    Explore,
    Share,
    Open,
    Save,
    Theme,
    Keys,
    Down,
    Left,
    Right,
    Close,
    Plus,
    Minus,
    Check,
    Warning,
    Error,
    External,
    Maximise,
    Restore,
    Present,
    Search,
}

impl Icon {
    fn path(self) -> &'static str {
        match self {
            Icon::Step => "M3 3l7 5-7 5zM13 3v10",
            Icon::Back => "M13 3L6 8l7 5zM3 3v10",
            Icon::Play => "M4.5 2.5l9 5.5-9 5.5z",
            Icon::Pause => "M5 3v10M11 3v10",
            Icon::Run => "M2 3.5L8 8l-6 4.5zM8.5 3.5l6 4.5-6 4.5z",
            Icon::Reset => "M2.5 2.5v4h4M2.7 6.5a5.5 5.5 0 1 1 .3 3.8",
            Icon::Explore => "M1.5 8h4M5.5 8C9 8 8 3 11 3h3.5M5.5 8h9M5.5 8C9 8 8 13 11 13h3.5",
            Icon::Share => {
                "M6.5 9.5l3-3M7 4.5l1.3-1.3a3.2 3.2 0 0 1 4.5 4.5L11.5 9M9 11.5l-1.3 1.3a3.2 3.2 0 0 1-4.5-4.5L4.5 7"
            }
            Icon::Open => "M2 13V3h4l1.5 2H14v8z",
            Icon::Save => "M8 2v8M5 7l3 3 3-3M2.5 11v2.5h11V11",
            Icon::Theme => "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2v12M10 3v10M12 4v8",
            Icon::Keys => "M1.5 4h13v8h-13zM5 9.5h6M4.5 6.7h.1M8 6.7h.1M11.5 6.7h.1",
            Icon::Down => "M4 6l4 4 4-4",
            Icon::Left => "M10 4L6 8l4 4",
            Icon::Right => "M6 4l4 4-4 4",
            Icon::Close => "M4 4l8 8M12 4l-8 8",
            Icon::Plus => "M8 3v10M3 8h10",
            Icon::Minus => "M3 8h10",
            Icon::Check => "M3 8.5l3.5 3.5L13 4.5",
            Icon::Warning => "M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1",
            Icon::Error => "M8 1.5a6.5 6.5 0 1 0 .01 0M5.7 5.7l4.6 4.6M10.3 5.7l-4.6 4.6",
            Icon::Maximise => "M9.5 3H13v3.5M13 3L9.5 6.5M6.5 13H3V9.5M3 13l3.5-3.5",
            Icon::Restore => "M9.5 3v3.5H13M13.5 2.5l-4 4M6.5 13V9.5H3M2.5 13.5l4-4",
            Icon::Present => "M1.5 2.5h13v8h-13zM8 10.5V12M5 14.5L8 12l3 2.5",
            Icon::Search => "M7 2.5a4.5 4.5 0 1 0 .01 0M10.3 10.3L14 14",
            Icon::External => "M6.5 3H3v10h10V9.5M9.5 2.5h4v4M13.5 2.5l-6 6",
        }
    }
}

/// Decoration: what it stands for must also be said in words.
pub fn icon(icon: Icon) -> Html {
    html!(<svg class="icon" viewBox="0 0 16 16" aria-hidden="true"><path d={icon.path()}/></svg>)
}
