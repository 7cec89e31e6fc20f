use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use lanewise::link::{self, Link, LinkError};
use lanewise::run::Position;

use super::*;

fn sample() -> Link {
    Link {
        source: Source::new(SHADER),
        position: Position {
            accesses: 3,
            steps_after: 1,
        },
        ..Link::default()
    }
}

/// A link that holds exactly these records.
fn holding(records: &[u8]) -> String {
    format!(
        "v1.{}",
        URL_SAFE_NO_PAD.encode(miniz_oxide::deflate::compress_to_vec_zlib(records, 1))
    )
}

#[test]
fn any_link_opens_to_what_it_was_made_from() {
    let mut random = Rng::with_seed(4);
    let text = |random: &mut Rng| -> String {
        (0..random.usize(..200))
            .map(|_| {
                pick(
                    random,
                    &["a", "mov r0", "\n", "\r\n", "\0", "é", "😀", "#", "%41"],
                )
            })
            .collect()
    };
    for _ in 0..200 {
        let files = (0..random.usize(..3))
            .map(|_| (text(&mut random), text(&mut random)))
            .collect();
        let link = Link {
            source: Source {
                text: text(&mut random),
                files,
            },
            schedule: text(&mut random),
            position: Position {
                accesses: u64::MAX >> random.usize(..64),
                steps_after: random.u64(..300),
            },
            challenge: random.bool().then(|| text(&mut random)),
        };
        let fragment = link::encode(&link);
        assert!(
            fragment.ends_with(|c: char| c.is_ascii_alphanumeric()),
            "{fragment}"
        );
        assert_eq!(link::decode(&fragment), Ok(link));
    }
}

#[test]
fn survives_what_chat_and_mail_do_to_it() {
    let fragment = link::encode(&sample());
    let url = format!("https://example.org/v2.0/embed.html?step=1#{fragment}");
    let (head, tail) = url.split_at(70);
    for mangled in [
        format!("#{fragment}"),
        format!("<{url}>"),
        format!("({url})."),
        format!("[this]({url}), see"),
        format!("  {url}==\r\n"),
        format!("{url}?utm_source=chat&x=1"),
        format!("{url}/"),
        format!("{head}\r\n> {tail}"),
        format!("{head}\u{200b}%20{tail} and then"),
        url.replace('#', "%23")
            .replace('-', "%2D")
            .replace('.', "%2e"),
        url.replace('_', "\\_"),
        url.replace('#', "#challenge/"),
    ] {
        assert_eq!(link::decode(&mangled), Ok(sample()), "{mangled}");
    }
}

#[test]
fn damage_never_opens_as_something_else() {
    let fragment = link::encode(&sample());
    // The last characters are only the end mark.
    for at in 3..fragment.len() - 3 {
        let other = if &fragment[at..=at] == "B" { "C" } else { "B" };
        let head = &fragment[..at];
        let tail = &fragment[at + 1..];
        assert_eq!(link::decode(head), Err(LinkError::Damaged), "cut at {at}");
        for damaged in [format!("{head}{other}{tail}"), format!("{head}{tail}")] {
            let opened = link::decode(&damaged);
            assert!(
                opened == Err(LinkError::Damaged) || opened == Ok(sample()),
                "changed at {at}"
            );
        }
    }
    for records in [
        &b""[..],
        b"T\x05ab",
        b"T\x01\xff",
        b"F\x01a",
        b"P\x01\x80",
        b"T\xff\xff\xff\xff\xff\xff\xff\xff\xff\x7f",
    ] {
        assert_eq!(
            link::decode(&holding(records)),
            Err(LinkError::Damaged),
            "{records:?}"
        );
    }
}

#[test]
fn a_newer_link_is_told_apart() {
    assert_eq!(
        link::decode("https://example.org/#v2.anything"),
        Err(LinkError::Newer)
    );
    assert_eq!(
        link::decode("v99999999999999999999.x"),
        Err(LinkError::Newer)
    );
    assert_eq!(
        link::decode(&holding(b"T\x01aZ\x01b")),
        Err(LinkError::Newer)
    );
    assert_eq!(
        link::decode(&holding(b"T\x01az\x01b")).unwrap().source.text,
        "a"
    );
    for other in [
        "",
        "#example/lost-update",
        "https://example.org/v1.2/",
        "vs_5_0",
    ] {
        assert_eq!(link::decode(other), Err(LinkError::NotALink), "{other}");
    }
}

#[test]
fn a_shader_does_not_look_like_a_link() {
    let fragment = link::encode(&sample());
    assert!(
        link::looks_like(&fragment) && link::looks_like(&format!("\n<http://host/#{fragment}>\n"))
    );
    for other in [
        SHADER,
        "v1.hlsl",
        "v2.lost-update.asm",
        &format!("//http://host/#{fragment}\n{SHADER}"),
    ] {
        assert!(!link::looks_like(other), "{other}");
    }
}

#[test]
fn inflating_stops_at_the_limit() {
    assert_eq!(
        link::decode(&holding(&vec![0; link::MAX_BYTES + 1])),
        Err(LinkError::TooLarge)
    );
}
