//! The variables, and the names among them that are more likely a slip of the hand.

use foldhash::HashMap;

use super::tokens::{Token, Tokens};
use crate::formats::error::{Fault, malformed, quoted};

/// They are numbered as they first appear.
#[derive(Default)]
pub(super) struct Variables<'a> {
    pub names: Vec<&'a str>,
    /// Where each first appears.
    pub lines: Vec<usize>,
    /// A name that stands for the number 1.
    pub constant: Option<&'a str>,
    indices: HashMap<&'a str, u32>,
}

impl<'a> Variables<'a> {
    pub fn take(&mut self, tokens: &mut Tokens<'a>) -> Option<u32> {
        let (line, name) = (tokens.line, tokens.name()?);
        Some(*self.indices.entry(name).or_insert_with(|| {
            self.names.push(name);
            self.lines.push(line);
            self.names.len() as u32 - 1
        }))
    }

    pub fn expect(&mut self, tokens: &mut Tokens<'a>) -> Result<u32, Fault> {
        self.take(tokens).ok_or_else(|| tokens.unexpected("a variable"))
    }

    pub fn take_constant(&self, tokens: &mut Tokens) -> bool {
        self.constant.is_some_and(|name| tokens.take(Token::Name(name)))
    }

    pub fn contains(&self, name: &str) -> bool {
        self.indices.contains_key(name)
    }

    /// The first name that looks like a piece of algebra. `may_punctuate` excuses `(`, `)` and `;`.
    pub fn first_slip(&self, may_punctuate: bool) -> Option<Fault> {
        self.names.iter().zip(&self.lines).find_map(|(name, &line)| {
            let advice =
                self.advice(name).or(punctuation_advice(name).filter(|_| !may_punctuate))?;
            Some(malformed!("{} would be a variable of its own: {advice}", quoted(name)).at(line))
        })
    }

    fn advice(&self, name: &str) -> Option<&'static str> {
        let is_number = |text: &str| {
            text.starts_with(|c: char| c.is_ascii_digit() || c == '.')
                && text.parse::<f64>().is_ok()
        };
        let follows_variable =
            |ending: char| name.strip_suffix(ending).is_some_and(|stem| self.contains(stem));
        if name.contains(|c| matches!(c, '\u{2212}' | '\u{2010}'..='\u{2015}')) {
            Some("write a minus as the keyboard's -, and keep dashes out of names")
        } else if name.contains('×') {
            Some("write a product as 2 x, or as [ x * y ]")
        } else if follows_variable('²') {
            Some("write a square as [ x ^ 2 ]")
        } else if follows_variable('³') {
            Some("LP has no cubes")
        } else if name
            .rsplit_once('/')
            .is_some_and(|(stem, divisor)| is_number(divisor) && self.contains(stem))
        {
            Some("LP has no division, so write x/2 as 0.5 x")
        } else if name.contains(['+', '-', '*'])
            && name.split(['+', '-', '*']).all(|part| self.contains(part) || is_number(part))
        {
            Some("after Gurobi's opening comment, signs need blanks around them")
        } else {
            None
        }
    }
}

pub(super) fn punctuation_advice(name: &str) -> Option<&'static str> {
    let depth = name.bytes().try_fold(0usize, |depth, byte| match byte {
        b'(' => Some(depth + 1),
        b')' => depth.checked_sub(1),
        _ => Some(depth),
    });
    match depth {
        Some(0) => name.ends_with(';').then_some("a line needs no semicolon"),
        _ => Some("LP has no parentheses, so multiply them out"),
    }
}
