//! Share: a link to this moment, and the same as HTML and Markdown.

use lanewise::link;
use web_sys::HtmlTextAreaElement;
use yew::platform::spawn_local;
use yew::prelude::*;

use crate::browser;
use crate::playground::state::use_store;
use crate::ui::{Icon, Popover, icon};

#[function_component]
pub fn Share() -> Html {
    html! {
        <Popover class="share" title="Copy a link to this moment" label={html!(<>{icon(Icon::Share)}<span class="name">{"Share"}</span></>)} reopens=true>
            <Forms/>
        </Popover>
    }
}

/// The link is made when the card opens, and stays that of that moment.
#[function_component]
fn Forms() -> Html {
    let store = use_store();
    let status = use_state(String::new);
    let made = use_memo((), |()| {
        let fragment = link::encode(&store.link());
        let title = store.scenario().and_then(|scenario| scenario.title.clone());
        // A link that this page would refuse to open is worse than none.
        let forms =
            link::decode(&fragment).map(|_| forms(&browser::site(), &fragment, title.as_deref()));
        (fragment, forms)
    });
    let copy = {
        let status = status.setter();
        Callback::from(move |(name, text): (&'static str, String)| {
            let status = status.clone();
            spawn_local(async move {
                status.set(match browser::copy(&text).await {
                    true => format!("{name} copied."),
                    false => "The browser would not copy it: select the text and copy it yourself."
                        .to_owned(),
                });
            });
        })
    };
    use_effect_with((), {
        let made = made.clone();
        let copy = copy.clone();
        move |()| {
            if let (fragment, Ok(forms)) = &*made {
                // A lesson keeps its own address.
                if !browser::names_guide(&browser::fragment()) {
                    browser::show_fragment(fragment);
                }
                copy.emit(forms[0].clone());
            }
        }
    });
    let forms = match &made.1 {
        Ok(forms) => forms,
        Err(why) => {
            return html!(<p role="alert">{format!("No link was made. {why} Save the text as a file instead.")}</p>);
        }
    };
    let select_all = |event: FocusEvent| {
        event
            .target_unchecked_into::<HtmlTextAreaElement>()
            .select()
    };
    let row = |form: &(&'static str, String)| {
        let (name, text) = form.clone();
        html! {
            <div class="share-form">
                <label>{name}<textarea readonly=true rows="2" value={text.clone()} onfocus={select_all}/></label>
                <button aria-label={format!("Copy {name}")} onclick={copy.reform(move |_| (name, text.clone()))}>{"Copy"}</button>
            </div>
        }
    };
    html! {
        <>
            <h2>{"A link to this moment"}</h2>
            <p class="muted">{"It holds the text, the order and the step. Nothing is sent to a server."}</p>
            {for forms.iter().map(row)}
            <p class="share-status" aria-live="polite">{&*status}</p>
        </>
    }
}

fn forms(site: &str, fragment: &str, title: Option<&str>) -> [(&'static str, String); 3] {
    let title = title.unwrap_or("A shader in Lanewise");
    // Numeric references are plain text in both HTML and Markdown.
    let plain = |letter: char| letter.is_alphanumeric() || " ,.:?-".contains(letter);
    let title: String = title
        .chars()
        .map(|letter| {
            if plain(letter) {
                letter.into()
            } else {
                format!("&#{};", letter as u32)
            }
        })
        .collect();
    let frame = format!(
        r#"<iframe src="{site}embed.html#{fragment}" title="{title}" width="100%" height="600" loading="lazy" style="border: 0"></iframe>"#
    );
    [
        ("Link", format!("{site}#{fragment}")),
        ("HTML", frame),
        ("Markdown", format!("[{title}](<{site}#{fragment}>)")),
    ]
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_title_stays_text_in_html_and_markdown() {
        let [_, (_, html), (_, markdown)] =
            super::forms("https://example.org/l/", "v1.A", Some("\"><b>]"));
        assert!(html.contains(r#"title="&#34;&#62;&#60;b&#62;&#93;" width"#));
        assert_eq!(
            markdown,
            "[&#34;&#62;&#60;b&#62;&#93;](<https://example.org/l/#v1.A>)"
        );
    }
}
