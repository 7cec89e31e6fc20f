//! Samplers (`s0 = { filter = "point" }`) and the inputs of graphics stages (`v1 = [0.5, 1.0]`).

use super::catalog::input_register;
use crate::header::{Entry, Node, Read, Value};
use lanewise_graphics::stage::Input;
use lanewise_graphics::texture::Sampler;
use lanewise_program::program::Varying;

pub fn sampler(entry: &Entry) -> Read<Sampler> {
    let mut sampler = Sampler::default();
    for setting @ Entry { key, node, .. } in entry
        .node
        .table(&entry.key, "{ filter = \"point\", address = \"wrap\" }")?
    {
        if key == "border" {
            sampler.border = floats(node, key)?;
        } else if Sampler::KEYS.contains(&key.as_str()) {
            sampler
                .set(key, node.text(key)?)
                .map_err(|why| node.problem(why))?;
        } else {
            return Err(setting.unknown(&[Sampler::KEYS, &["border"]].concat()));
        }
    }
    Ok(sampler)
}

/// Sets the part of a register that `entry` names: all of it by `v#`, or the components of one semantic.
pub fn input(entry: &Entry, varying: &Varying, inputs: &mut Vec<Input>) -> Read<()> {
    if let Some(name) = &varying.system_value {
        return Err(entry.problem(format!(
            "`{}` is the system value `{name}`, which the header cannot set",
            entry.key
        )));
    }
    let register = input_register(varying);
    let mut new = Input {
        register,
        values: vec![[0; 4]],
        ..Input::default()
    };
    match &entry.node.value {
        Value::Table(entries) => {
            for part @ Entry { key, node, .. } in entries {
                match key.as_str() {
                    "value" => new.values = values(node, key)?,
                    "ddx" => new.ddx = floats(node, key)?,
                    "ddy" => new.ddy = floats(node, key)?,
                    _ => return Err(part.unknown(&["value", "ddx", "ddy"])),
                }
            }
        }
        _ => new.values = values(&entry.node, &entry.key)?,
    }
    let mask = if entry.key == format!("v{register}") {
        0b1111
    } else {
        varying.mask
    };
    let at = inputs
        .iter()
        .position(|input| input.register == register)
        .unwrap_or_else(|| {
            inputs.push(Input {
                register,
                values: vec![[0; 4]],
                ..Input::default()
            });
            inputs.len() - 1
        });
    overlay(&mut inputs[at], &new, mask);
    Ok(())
}

/// Puts the leading components of `new` into those of `mask`.
fn overlay(input: &mut Input, new: &Input, mask: u8) {
    input.values = input
        .values
        .iter()
        .copied()
        .cycle()
        .take(input.values.len().max(new.values.len()))
        .collect();
    for (from, to) in (0..4)
        .filter(|component| mask >> component & 1 == 1)
        .enumerate()
    {
        (input.ddx[to], input.ddy[to]) = (new.ddx[from], new.ddy[from]);
        for (value, new) in input.values.iter_mut().zip(new.values.iter().cycle()) {
            value[to] = new[from];
        }
    }
}

/// One value, or a list of them.
fn values(node: &Node, subject: &str) -> Read<Vec<[u32; 4]>> {
    let is_many = node
        .items()
        .iter()
        .any(|item| matches!(item.value, Value::List(_)));
    let each = if is_many {
        node.items()
    } else {
        std::slice::from_ref(node)
    };
    each.iter()
        .map(|value| components(value, subject, |item| item.bits(subject)))
        .collect()
}

fn floats(node: &Node, subject: &str) -> Read<[f32; 4]> {
    components(node, subject, |item| {
        Ok((item.real(subject)? as f32).to_bits())
    })
    .map(|bits| bits.map(f32::from_bits))
}

fn components(node: &Node, subject: &str, read: impl Fn(&Node) -> Read<u32>) -> Read<[u32; 4]> {
    if node.items().len() > 4 {
        return Err(node.expected(subject, "up to four components"));
    }
    let mut components = [0; 4];
    for (component, item) in components.iter_mut().zip(node.items()) {
        *component = read(item)?;
    }
    Ok(components)
}
