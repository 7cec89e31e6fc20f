//! Constants set by the names of their variables: `count = 4`, `light.color = [1, 0.5, 0]`.

use super::catalog::{fields_under, variable_of};
use crate::header::{Entry, Node, Read, Value};
use lanewise_program::program::{Field, Scalar};

/// One word of a constant buffer, and the value in the header that sets it.
pub struct Assignment<'a> {
    pub word: u32,
    pub bits: u32,
    pub node: &'a Node,
}

/// A number takes the type of its variable, so `scale = 2` is 2.0.
pub fn read<'a>(
    entry: &'a Entry,
    parent: &str,
    fields: &[Field],
    out: &mut Vec<Assignment<'a>>,
) -> Read<()> {
    let path = if parent.is_empty() {
        entry.key.clone()
    } else {
        format!("{parent}.{}", entry.key)
    };
    let words = fields_under(fields, &path);
    if words.is_empty() || entry.key.is_empty() {
        let siblings = fields_under(fields, parent);
        let mut known: Vec<&str> = siblings
            .iter()
            .map(|field| variable_of(&field.path.trim_start_matches('.')[parent.len()..]))
            .collect();
        known.dedup();
        return Err(entry.unknown(&known));
    }
    if let Value::Table(members) = &entry.node.value {
        return members
            .iter()
            .try_for_each(|member| read(member, &path, fields, out));
    }
    let mut rest = words.as_slice();
    let leaves = entry.node.leaves();
    for (given, &node) in leaves.iter().enumerate() {
        let Some(first) = rest.first() else {
            return Err(node.problem(format!(
                "`{path}` has room for {given} of these {} values",
                leaves.len()
            )));
        };
        let bits = convert(node, &path, first.scalar)?;
        let taken = if first.scalar == Scalar::Double {
            rest.len().min(2)
        } else {
            1
        };
        let halves = rest[..taken].iter().zip([bits as u32, (bits >> 32) as u32]);
        out.extend(halves.map(|(field, bits)| Assignment {
            word: field.word,
            bits,
            node,
        }));
        rest = &rest[taken..];
    }
    Ok(())
}

fn convert(node: &Node, subject: &str, scalar: Scalar) -> Read<u64> {
    match (scalar, &node.value) {
        (Scalar::Double, _) => Ok(node.real(subject)?.to_bits()),
        (Scalar::Float, &Value::Integer(n)) => Ok((n as f32).to_bits().into()),
        (Scalar::Float, Value::Float(_)) | (_, Value::Integer(_)) => {
            node.bits(subject).map(u64::from)
        }
        (Scalar::Float, _) => Err(node.expected(subject, "a number")),
        (_, &Value::Bool(truth)) => Ok(truth.into()),
        _ => Err(node.expected(subject, "a whole number")),
    }
}
