//! The bar across the top of the site.

use std::rc::Rc;

use lanewise::scenario::Source;
use yew::prelude::*;

use super::draft_list::DraftList;
use super::examples::ExampleList;
use super::{Desk, files, theme};
use crate::playground::{KeyList, PAGE_TOOLS};
use crate::ui::{FileButton, Icon, Popover, icon};

#[derive(Properties, PartialEq)]
pub struct HeaderProps {
    pub desk: Desk,
    pub source: Rc<Source>,
    pub title: Option<String>,
    /// The fragment that leads back to the playground.
    pub home: String,
    /// The fragment, when it names a guide and not the playground.
    pub guide: Option<String>,
}

#[function_component]
pub fn Header(
    HeaderProps {
        desk,
        source,
        title,
        home,
        guide,
    }: &HeaderProps,
) -> Html {
    let section = match guide
        .as_deref()
        .map(|fragment| fragment.split('/').next().unwrap_or_default())
    {
        None => "Playground",
        Some("reference") => "Reference",
        Some("litmus") => "Litmus tests",
        Some(_) => "Course",
    };
    let link = |name: &'static str, fragment: &str| {
        // Following a link to the playground from the playground would open its document afresh.
        let href = (name != "Playground" || guide.is_some()).then(|| format!("#{fragment}"));
        html!(<a {href} aria-current={(name == section).then_some("page")}>{name}</a>)
    };
    let open = {
        let desk = desk.clone();
        let source = source.clone();
        move |picked| files::open(&desk, source.clone(), picked)
    };
    let save = {
        let source = source.clone();
        let title = title.clone().unwrap_or_default();
        move |_| files::save(&source, &title)
    };
    let named =
        |picture, name: &'static str| html!(<>{icon(picture)}<span class="name">{name}</span></>);
    let menu = |name: &'static str| html!(<>{name}{icon(Icon::Down)}</>);
    html! {
        <header class="site-header">
            <span class="brand"><img src="icon.svg" alt="" width="22" height="22"/><span class="name">{"Lanewise"}</span></span>
            <nav aria-label="Site">
                {link("Playground", home)}
                {link("Course", "course")}
                {link("Reference", "reference")}
                {link("Litmus tests", "litmus")}
            </nav>
            <div class="site-tools">
                <Popover class="wide" label={menu("Examples")}><ExampleList/></Popover>
                if guide.is_none() {
                    <Popover label={menu("Drafts")}><DraftList desk={desk.clone()}/></Popover>
                    <FileButton title="Open assembly, HLSL or a compiled shader" onpick={open}>{named(Icon::Open, "Open")}</FileButton>
                    <button title="Download the text as a file" onclick={save}>{named(Icon::Save, "Save")}</button>
                }
                <Popover class="keys sign-only" title="List the keys" label={named(Icon::Keys, "Keys")}><KeyList/></Popover>
                <button class="sign-only" title="Switch between light and dark" onclick={|_| theme::toggle()}>{named(Icon::Theme, "Theme")}</button>
            </div>
            <div class="site-tools" id={PAGE_TOOLS}/>
        </header>
    }
}
