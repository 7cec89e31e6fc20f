//! Writes a load-modify-store in assembly as one atomic instruction, or else as a compare-exchange loop.

mod registers;
pub mod split;
mod update;

use super::patch::{Change, LINE, Replacement, Text};
use super::stores::{Rewrites, Store};
use lanewise_program::isa::Operation;
use lanewise_program::program::{File, Operand};
use registers::scalar;
use update::{Combination, Update};

pub fn rewrites(text: &Text, store: &Store) -> Option<Rewrites> {
    let writer = Writer {
        text,
        store,
        update: Update::find(store)?,
    };
    Some(Rewrites {
        atomic: writer.one_atomic().or_else(|| writer.claim()),
        retry_loop: writer.retry_loop(),
    })
}

struct Writer<'a> {
    text: &'a Text<'a>,
    store: &'a Store<'a>,
    update: Update<'a>,
}

/// Instructions in the making, and the new registers that they need.
struct Listing {
    lines: Vec<String>,
    temps: u32,
}

impl Listing {
    fn new_register(&mut self) -> String {
        self.temps += 1;
        format!("r{}", self.temps - 1)
    }
}

impl Writer<'_> {
    fn one_atomic(&self) -> Option<Change> {
        let update = &self.update;
        let Combination {
            name,
            operand,
            at,
            parts,
        } = update.combination()?;
        let mut listing = self.listing();
        let address = self.address(&mut listing);
        let value = plain_value(&mut listing, &operand)?;
        let memory = &self.store.instruction().arguments()[0].register;

        let is_unneeded = |&pc: &usize| !update.is_read_outside(pc, &parts);
        let mut replacements = Vec::new();
        let mnemonic;
        if parts.iter().all(is_unneeded) && update.is_steady(&operand, at..update.store, &parts) {
            mnemonic = format!("atomic_{name}");
            listing
                .lines
                .push(format!("{mnemonic} {memory}, {address}, {value}"));
            replacements.extend(
                parts
                    .iter()
                    .filter(|&&pc| pc != update.store)
                    .map(|&pc| self.remove(pc)),
            );
            replacements.push(self.replace(update.store, &listing.lines));
        } else {
            mnemonic = format!("imm_atomic_{name}");
            let result = &update.code[update.load].arguments()[0];
            listing
                .lines
                .push(format!("{mnemonic} {result}, {memory}, {address}, {value}"));
            if update.is_steady(&operand, update.load..at, &[]) {
                replacements.push(self.replace(update.load, &listing.lines));
            } else if update.can_delay_load_to(at) {
                // The operand is not ready at the load, so the load waits for it.
                let start = self.text.range(update.code[at].span).start;
                let separator = self.line_break(at);
                replacements.push(self.remove(update.load));
                replacements.push(Replacement::insertion(
                    start,
                    listing.lines.join(&separator) + &separator,
                ));
            } else {
                return None;
            }
            replacements.extend(update.store_with_guard().map(|pc| self.remove(pc)));
        }
        Some(self.change(replacements, &listing, &format!("`{mnemonic}`")))
    }

    /// For a store that is made only if the word has one value.
    fn claim(&self) -> Option<Change> {
        let update = &self.update;
        let free = update.claimed_value()?;
        let mut listing = self.listing();
        let address = self.address(&mut listing);
        let result = &update.code[update.load].arguments()[0];
        let memory = &self.store.instruction().arguments()[0].register;
        let value = update.stored_value();
        listing.lines.push(format!(
            "imm_atomic_cmp_exch {result}, {memory}, {address}, {free}, {value}"
        ));
        let mut replacements = vec![self.replace(update.load, &listing.lines)];
        replacements.extend(update.store_with_guard().map(|pc| self.remove(pc)));
        Some(self.change(replacements, &listing, "`imm_atomic_cmp_exch`"))
    }

    /// The first guess is 0, as a plain load would race with the other threads' exchanges.
    fn retry_loop(&self) -> Option<Change> {
        let update = &self.update;
        if !update.can_repeat() {
            return None;
        }
        let mut opening = self.listing();
        let address = self.address(&mut opening);
        let own = opening.new_register();
        let loaded = &update.code[update.load].arguments()[0];
        opening.lines.extend([
            format!("mov {own}.y, l(0)"),
            "loop // [allow_uav_condition]".to_owned(),
            format!("  mov {own}.x, {own}.y"),
            format!("  mov {loaded}, {own}.x"),
        ]);
        let memory = &self.store.instruction().arguments()[0].register;
        let mut value = update.stored_value().to_string();
        let mut last = update.store;
        let mut closing = Vec::new();
        let mut replacements = Vec::new();
        if update.guard.is_some() {
            // Where the store would be skipped, the word is exchanged for itself, which checks the guess.
            opening.lines.push(format!("  mov {own}.w, {own}.x"));
            replacements.push(self.replace(update.store, &[format!("    mov {own}.w, {value}")]));
            closing.push("  endif".to_owned());
            value = format!("{own}.w");
            last += 1;
        }
        closing.extend([
            format!("  imm_atomic_cmp_exch {own}.y, {memory}, {address}, {own}.x, {value}"),
            format!("  ieq {own}.z, {own}.y, {own}.x"),
            format!("  breakc_nz {own}.z"),
            "endloop".to_owned(),
        ]);
        replacements.push(self.replace(update.load, &opening.lines));
        replacements.push(self.replace(last, &closing));
        for inner in &update.code[update.load + 1..update.store] {
            replacements.push(Replacement::insertion(
                self.text.range(inner.span).start,
                "  ",
            ));
        }
        Some(self.change(replacements, &opening, "a compare-exchange loop"))
    }

    fn listing(&self) -> Listing {
        Listing {
            lines: Vec::new(),
            temps: self.store.program.temps,
        }
    }

    /// An atomic takes a structure's index and offset in one operand.
    fn address(&self, listing: &mut Listing) -> String {
        let store = self.store.instruction();
        let arguments = store.arguments();
        match store.operation() {
            Operation::StoreUavTyped => return arguments[1].to_string(),
            Operation::StoreRaw => return scalar(&arguments[1], 0).to_string(),
            _ => {}
        }
        let index = scalar(&arguments[1], 0);
        let offset = scalar(&arguments[2], 0);
        if let (File::Scalar(index), File::Scalar(offset)) =
            (index.register.file, offset.register.file)
        {
            return format!("l({index}, {offset}, 0, 0)");
        }
        let pair = listing.new_register();
        listing.lines.push(format!("mov {pair}.x, {index}"));
        listing.lines.push(format!("mov {pair}.y, {offset}"));
        format!("{pair}.xyxx")
    }

    fn change(&self, mut replacements: Vec<Replacement>, listing: &Listing, what: &str) -> Change {
        if listing.temps > self.store.program.temps {
            replacements.extend(self.declare_temps(listing.temps));
        }
        Change {
            replacements,
            words: format!("{what} for the update on line {LINE}"),
            at: self.store.at,
        }
    }

    /// `None` for a fragment, which declares nothing.
    fn declare_temps(&self, count: u32) -> Option<Replacement> {
        const KEYWORD: &str = "dcl_temps";
        let line = self.text.line(self.store.program.temps_span.line);
        let code = self.text.all[line.clone()].to_ascii_lowercase();
        let after_keyword = code.find(KEYWORD)? + KEYWORD.len();
        let start = after_keyword + code[after_keyword..].find(|c: char| c.is_ascii_digit())?;
        let digits = code[start..].bytes().take_while(u8::is_ascii_digit).count();
        let start = line.start + start;
        Some(Replacement::new(start..start + digits, count.to_string()))
    }

    fn remove(&self, pc: usize) -> Replacement {
        self.text
            .removal(self.text.range(self.update.code[pc].span))
    }

    /// A store that stood in an `if` of its own moves out to where that stood.
    fn replace(&self, pc: usize, lines: &[String]) -> Replacement {
        let mut range = self.text.range(self.update.code[pc].span);
        let separator = self.line_break(self.update.load);
        let mut code = lines.join(&separator);
        if self.text.starts_line(range.start) {
            range.start -= self.text.before(range.start).len();
            code.insert_str(0, &separator[1..]);
        }
        Replacement::new(range, code)
    }

    fn line_break(&self, pc: usize) -> String {
        let start = self.text.range(self.update.code[pc].span).start;
        format!("\n{}", self.text.indentation(start))
    }
}

/// An atomic's value takes no modifier.
fn plain_value(listing: &mut Listing, operand: &Operand) -> Option<String> {
    if operand.absolute {
        return None;
    }
    if !operand.negate {
        return Some(operand.to_string());
    }
    let positive = Operand {
        negate: false,
        ..operand.clone()
    };
    let negated = listing.new_register();
    listing.lines.push(format!("ineg {negated}.x, {positive}"));
    Some(format!("{negated}.x"))
}
