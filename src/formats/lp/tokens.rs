//! From the text of an LP file to its tokens.

use super::keywords::{self, INFINITY, Section, is_among};
use crate::formats::Cause;
use crate::formats::error::{Fault, malformed, quoted};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    Section(Section),
    /// A name with its colon.
    Label(&'a str),
    Name(&'a str),
    /// Without a sign. It may be infinite.
    Number(f64),
    /// Digits that make no number, as in `1.2.3` or `1,5`.
    BadNumber,
    /// A name with an invisible character, which would make a second variable that looks the same.
    BadName,
    /// 1 or −1.
    Sign(f64),
    Relation(Relation),
    /// The `->` of an indicator constraint.
    Arrow,
    Symbol(u8),
    EndOfFile,
}

/// A cursor. A clone serves to look ahead.
#[derive(Clone)]
pub(super) struct Tokens<'a> {
    pub current: Token<'a>,
    pub line: usize,
    pub starts_line: bool,
    /// As in Gurobi's files, where `gas-day` is one name.
    only_blanks_end_names: bool,
    /// From the current token on, and from its end.
    here: &'a str,
    rest: &'a str,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, only_blanks_end_names: bool) -> Self {
        let (current, here, rest) = (Token::EndOfFile, text, text);
        let mut tokens =
            Self { current, line: 1, starts_line: true, only_blanks_end_names, here, rest };
        tokens.advance();
        tokens
    }

    pub fn advance(&mut self) {
        let line = self.line;
        self.skip_blanks();
        self.starts_line = self.line > line;
        self.here = self.rest;
        if self.rest.is_empty() {
            (self.current, self.line) = (Token::EndOfFile, line);
        } else if self.starts_line
            && let Some((section, rest)) = keywords::section(self.rest)
        {
            (self.current, self.rest) = (Token::Section(section), rest);
        } else {
            let label = self.starts_line.then(|| whole_label(self.rest)).flatten();
            let (token, length) =
                label.unwrap_or_else(|| scan(self.rest, self.only_blanks_end_names));
            (self.current, self.rest) = (token, &self.rest[length..]);
        }
    }

    fn skip_blanks(&mut self) {
        loop {
            let text = self.rest.trim_start_matches(|c: char| c != '\n' && c.is_whitespace());
            self.rest = match text.as_bytes().first() {
                Some(b'\\') => &text[text.find('\n').unwrap_or(text.len())..],
                Some(b'\n') => {
                    self.line += 1;
                    &text[1..]
                }
                _ => return self.rest = text,
            };
        }
    }

    /// Passes the current token if it is this one.
    pub fn take(&mut self, token: Token) -> bool {
        let found = self.current == token;
        if found {
            self.advance();
        }
        found
    }

    /// Passes any signs, and returns their product.
    pub fn signs(&mut self) -> Option<f64> {
        let mut product = None;
        while let Token::Sign(sign) = self.current {
            product = Some(product.unwrap_or(1.0) * sign);
            self.advance();
        }
        product
    }

    pub fn number(&mut self) -> Option<f64> {
        let Token::Number(value) = self.current else { return None };
        self.advance();
        Some(value)
    }

    pub fn name(&mut self) -> Option<&'a str> {
        let Token::Name(name) = self.current else { return None };
        self.advance();
        Some(name)
    }

    pub fn label(&mut self) -> Option<&'a str> {
        let Token::Label(name) = self.current else { return None };
        self.advance();
        Some(name)
    }

    pub fn relation(&mut self) -> Option<Relation> {
        let Token::Relation(relation) = self.current else { return None };
        self.advance();
        Some(relation)
    }

    /// The text from the current token on.
    pub fn text(&self) -> &'a str {
        self.here
    }

    pub fn ends_section(&self) -> bool {
        matches!(self.current, Token::Section(_) | Token::EndOfFile)
    }

    pub fn unexpected(&self, expected: &str) -> Fault {
        let found = quoted(self.here[..self.here.len() - self.rest.len()].trim_end());
        let cause = match self.current {
            Token::EndOfFile => malformed!("the file ends here without End: it may be cut short"),
            Token::Arrow => Cause::Unsupported("an indicator constraint".into()),
            Token::BadNumber => malformed!("{found} is not a number"),
            Token::BadName => malformed!("the name {found} holds an invisible character"),
            _ => malformed!("expected {expected}, but found {found}"),
        };
        cause.at(self.line)
    }
}

fn first_word(text: &str) -> &str {
    &text[..text.find(|c: char| c.is_whitespace() || c == '\\').unwrap_or(text.len())]
}

/// A first word that ends in a colon is a name, whatever else it holds.
fn whole_label(text: &str) -> Option<(Token<'_>, usize)> {
    let name = first_word(text).strip_suffix(':')?;
    (!name.is_empty() && !name.contains(is_invisible))
        .then_some((Token::Label(name), name.len() + 1))
}

/// The first token of text that starts with no blank, and its length.
fn scan(text: &str, only_blanks_end_names: bool) -> (Token<'_>, usize) {
    match text.as_bytes() {
        [b'-', b'>', ..] => (Token::Arrow, 2),
        [b'+', ..] => (Token::Sign(1.0), 1),
        [b'-', ..] => (Token::Sign(-1.0), 1),
        [b'<', b'=', ..] | [b'=', b'<', ..] => (Token::Relation(Relation::AtMost), 2),
        [b'>', b'=', ..] | [b'=', b'>', ..] => (Token::Relation(Relation::AtLeast), 2),
        [b'=', b'=', ..] => (Token::Relation(Relation::Equal), 2),
        [b'<', ..] => (Token::Relation(Relation::AtMost), 1),
        [b'>', ..] => (Token::Relation(Relation::AtLeast), 1),
        [b'=', ..] => (Token::Relation(Relation::Equal), 1),
        &[symbol @ (b'[' | b']' | b'*' | b'^' | b'/' | b':'), ..] => (Token::Symbol(symbol), 1),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => scan_number(text),
        _ if only_blanks_end_names => {
            let word = first_word(text);
            named(text, word.strip_suffix(':').unwrap_or(word).len())
        }
        _ => scan_name(text),
    }
}

fn scan_number(text: &str) -> (Token<'_>, usize) {
    match fast_float2::parse_partial(text) {
        // Some writers name rows by numbers.
        Ok((_, length)) if text[length..].starts_with(':') => scan_name(text),
        Ok((value, length)) if !text[length..].starts_with(['.', ',']) => {
            (Token::Number(value), length)
        }
        _ => (Token::BadNumber, text.find(char::is_whitespace).unwrap_or(text.len())),
    }
}

fn scan_name(text: &str) -> (Token<'_>, usize) {
    // Brackets that touch a name hold its indices, as in x[1,-2].
    let mut depth = 0_usize;
    let ends_name = |c: char| match c {
        '[' | ']' if c == '[' || depth > 0 => {
            depth = if c == '[' { depth + 1 } else { depth - 1 };
            false
        }
        ']' | '+' | '-' | '*' | '^' | ':' => depth == 0,
        _ => c.is_whitespace() || matches!(c, '<' | '>' | '=' | '\\'),
    };
    named(text, text.find(ends_name).unwrap_or(text.len()))
}

/// The token of a name of this `length`.
fn named(text: &str, length: usize) -> (Token<'_>, usize) {
    let (name, rest) = text.split_at(length);
    match rest.trim_start_matches([' ', '\t']).strip_prefix(':') {
        _ if name.contains(is_invisible) => (Token::BadName, name.len()),
        Some(after) => (Token::Label(name), text.len() - after.len()),
        None if is_among(name, &INFINITY) => (Token::Number(f64::INFINITY), name.len()),
        None => (Token::Name(name), name.len()),
    }
}

/// The joiners are left out, since some scripts spell with them.
fn is_invisible(c: char) -> bool {
    c.is_ascii_control() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}')
}
