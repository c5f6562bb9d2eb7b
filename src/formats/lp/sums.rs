//! Sums of terms: `3 x - y + 2 + [ x ^ 2 + 4 x * y ] / 2`.

use super::tokens::{Token, Tokens};
use super::variables::Variables;
use crate::formats::error::{Fault, malformed};
use crate::model::Entry;

/// aᵀx + xᵀQx + constant.
#[derive(Default)]
pub(super) struct Sum {
    pub terms: Vec<(u32, f64)>,
    /// The upper triangle of Q.
    pub products: Vec<Entry>,
    pub constant: f64,
    /// Whether some bracket has no divisor.
    pub has_bare_bracket: bool,
}

impl Sum {
    pub fn is_constant(&self) -> bool {
        self.terms.is_empty() && self.products.is_empty()
    }

    /// Replaces this sum by the next one in the file, which may be empty.
    pub fn read<'a>(
        &mut self,
        tokens: &mut Tokens<'a>,
        variables: &mut Variables<'a>,
    ) -> Result<(), Fault> {
        self.terms.clear();
        self.products.clear();
        self.constant = 0.0;
        let unsigned =
            matches!(tokens.current, Token::Number(_) | Token::Name(_) | Token::Symbol(b'['));
        let mut next_sign = tokens.signs().or(unsigned.then_some(1.0));
        while let Some(sign) = next_sign {
            let line = tokens.line;
            let number = tokens.number();
            let starred = number.is_some() && tokens.take(Token::Symbol(b'*'));
            let value = sign * number.unwrap_or(1.0);
            if variables.take_constant(tokens) {
                self.constant += value;
            } else if let Some(column) = variables.take(tokens) {
                self.terms.push((column, finite(value, line)?));
            } else if tokens.take(Token::Symbol(b'[')) {
                self.bracket(finite(value, line)?, tokens, variables)?;
            } else if number.is_some() && !starred {
                self.constant += value;
            } else {
                return Err(tokens.unexpected("a term"));
            }
            if matches!(tokens.current, Token::Symbol(b'^' | b'*')) {
                return Err(malformed!("a square or a product must be inside [ ]").at(tokens.line));
            }
            next_sign = tokens.signs();
        }
        Ok(())
    }

    /// From after the opening bracket.
    fn bracket<'a>(
        &mut self,
        factor: f64,
        tokens: &mut Tokens<'a>,
        variables: &mut Variables<'a>,
    ) -> Result<(), Fault> {
        let start = self.products.len();
        while !tokens.take(Token::Symbol(b']')) {
            let sign = tokens.signs().or((self.products.len() == start).then_some(1.0));
            let (sign, line) = (sign.ok_or_else(|| tokens.unexpected("+, - or ]"))?, tokens.line);
            let value = finite(sign * factor * tokens.number().unwrap_or(1.0), line)?;
            let first = variables.expect(tokens)?;
            let second = if tokens.take(Token::Symbol(b'*')) {
                variables.expect(tokens)?
            } else if tokens.take(Token::Symbol(b'^')) && tokens.take(Token::Number(2.0)) {
                first
            } else {
                return Err(tokens.unexpected("^ 2, or * and a second variable"));
            };
            let value = if first == second { value } else { value / 2.0 };
            self.products.push(Entry::new(first.min(second), first.max(second), value));
        }
        if !tokens.take(Token::Symbol(b'/')) {
            self.has_bare_bracket |= self.products.len() > start;
        } else if tokens.take(Token::Number(2.0)) {
            self.products[start..].iter_mut().for_each(|entry| entry.value /= 2.0);
        } else {
            return Err(tokens.unexpected("2 after ] /"));
        }
        Ok(())
    }
}

pub(super) fn finite(value: f64, line: usize) -> Result<f64, Fault> {
    match value.is_finite() {
        true => Ok(value),
        false => Err(malformed!("a coefficient or a constant must be finite").at(line)),
    }
}
