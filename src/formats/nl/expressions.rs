//! Expressions in prefix order, multiplied out to polynomials of degree two at most.

use super::words::{Words, cut_short};
use crate::base::limits::require_at_most;
use crate::formats::Cause;
use crate::formats::error::malformed;
use crate::model::Entry;

/// Multiplying out may touch so many terms, and so many more for each byte of the file.
const TERMS: [usize; 2] = [20_000_000, 20];

/// aᵀx + xᵀQx + constant. Repeats are summed.
#[derive(Clone, Default)]
pub(super) struct Polynomial {
    pub constant: f64,
    pub terms: Vec<(u32, f64)>,
    /// The upper triangle of Q.
    pub products: Vec<Entry>,
}

impl Polynomial {
    fn of(constant: f64) -> Self {
        Self { constant, ..Self::default() }
    }

    fn size(&self) -> usize {
        self.terms.len() + self.products.len()
    }

    fn degree(&self) -> usize {
        if self.products.is_empty() { usize::from(!self.terms.is_empty()) } else { 2 }
    }
}

pub(super) struct Expressions {
    variables: usize,
    /// Those that the file defines, which are numbered after its variables.
    pub defined: Vec<Option<Polynomial>>,
    work: usize,
    most_work: usize,
}

#[derive(Clone, Copy)]
enum Operator {
    Sum,
    Difference,
    Product,
    Quotient,
    Power,
    Negation,
}

fn nonlinear(what: &str) -> Cause {
    Cause::Unsupported(format!("{what}, which is neither linear nor quadratic,"))
}

impl Expressions {
    pub fn new(variables: usize, defined: usize, bytes: usize) -> Self {
        let most_work = TERMS[1].saturating_mul(bytes).saturating_add(TERMS[0]);
        Self { variables, defined: vec![None; defined], work: 0, most_work }
    }

    /// It keeps a stack of its own, so that depth does no harm.
    pub fn read(&mut self, words: &mut Words) -> Result<Polynomial, Cause> {
        // Each operator that is open, the operands that it lacks, and its value so far.
        let mut open = Vec::<(Operator, usize, Option<Polynomial>)>::new();
        loop {
            let mut value = match words.key().ok_or_else(cut_short)? {
                kind @ (b'n' | b's' | b'l') => Polynomial::of(words.number(kind)?),
                b'v' => self.variable(words)?,
                b'o' => match operator(words)? {
                    (_, 0) => Polynomial::default(),
                    (operator, operands) => {
                        open.push((operator, operands, None));
                        continue;
                    }
                },
                b'f' => return Err(Cause::Unsupported("an imported function".into())),
                key => {
                    return Err(malformed!(
                        "expected an expression, but found {:?}",
                        char::from(key)
                    ));
                }
            };
            loop {
                let Some((operator, lacking, so_far)) = open.pop() else { return Ok(value) };
                value = match (so_far, operator) {
                    (Some(left), _) => self.apply(operator, left, value)?,
                    (None, Operator::Negation) => self.scaled(value, -1.0)?,
                    (None, _) => value,
                };
                if lacking > 1 {
                    open.push((operator, lacking - 1, Some(value)));
                    break;
                }
            }
        }
    }

    /// Adds a list of variables with their coefficients, and returns its length.
    pub fn add_terms(
        &mut self,
        words: &mut Words,
        count: usize,
        to: &mut Polynomial,
    ) -> Result<usize, Cause> {
        for _ in 0..count {
            let (variable, factor) = (self.variable(words)?, words.number(b'n')?);
            if factor != 0.0 {
                let term = self.scaled(variable, factor)?;
                *to = self.sum(std::mem::take(to), term)?;
            }
        }
        Ok(count)
    }

    fn variable(&mut self, words: &mut Words) -> Result<Polynomial, Cause> {
        let index = words.index("variable", self.variables + self.defined.len())?;
        let Some(place) = index.checked_sub(self.variables) else {
            return Ok(Polynomial { terms: vec![(index as u32, 1.0)], ..Polynomial::default() });
        };
        self.spend(self.defined[place].as_ref().map_or(0, Polynomial::size))?;
        self.defined[place]
            .clone()
            .ok_or_else(|| malformed!("variable {index} is used before it is defined"))
    }

    fn spend(&mut self, terms: usize) -> Result<(), Cause> {
        self.work = self.work.saturating_add(terms);
        Ok(require_at_most(
            "the number of terms in multiplying the expressions out",
            self.work,
            self.most_work,
        )?)
    }

    fn apply(
        &mut self,
        operator: Operator,
        left: Polynomial,
        right: Polynomial,
    ) -> Result<Polynomial, Cause> {
        match (operator, left.degree(), right.degree()) {
            (Operator::Sum | Operator::Negation, ..) => self.sum(left, right),
            (Operator::Difference, ..) => {
                self.scaled(right, -1.0).and_then(|right| self.sum(left, right))
            }
            (Operator::Product, 0, _) => self.scaled(right, left.constant),
            (Operator::Product, _, 0) => self.scaled(left, right.constant),
            (Operator::Product, 1, 1) => self.product(&left, &right),
            (Operator::Product, ..) => Err(nonlinear("a product of three variables")),
            (Operator::Quotient, _, 0) => self.scaled(left, 1.0 / right.constant),
            (Operator::Quotient, ..) => Err(nonlinear("a division by a variable")),
            (Operator::Power, 0, 0) => Ok(Polynomial::of(left.constant.powf(right.constant))),
            (Operator::Power, _, 0) if right.constant == 0.0 => Ok(Polynomial::of(1.0)),
            (Operator::Power, _, 0) if right.constant == 1.0 => Ok(left),
            (Operator::Power, 1, 0) if right.constant == 2.0 => self.product(&left, &left),
            (Operator::Power, ..) => Err(nonlinear("a power")),
        }
    }

    /// The shorter is copied, so that a chain of sums takes linear time.
    pub fn sum(&mut self, left: Polynomial, right: Polynomial) -> Result<Polynomial, Cause> {
        let (mut long, short) =
            if left.size() >= right.size() { (left, right) } else { (right, left) };
        self.spend(short.size())?;
        long.constant += short.constant;
        long.terms.extend(short.terms);
        long.products.extend(short.products);
        Ok(long)
    }

    fn scaled(&mut self, mut polynomial: Polynomial, factor: f64) -> Result<Polynomial, Cause> {
        self.spend(polynomial.size())?;
        polynomial.constant *= factor;
        polynomial.terms.iter_mut().for_each(|term| term.1 *= factor);
        polynomial.products.iter_mut().for_each(|entry| entry.value *= factor);
        Ok(polynomial)
    }

    fn product(&mut self, left: &Polynomial, right: &Polynomial) -> Result<Polynomial, Cause> {
        self.spend((left.size() + 1).saturating_mul(right.size() + 1))?;
        let mut product = Polynomial::of(left.constant * right.constant);
        for (one, other) in
            [(left, right), (right, left)].into_iter().filter(|(_, other)| other.constant != 0.0)
        {
            product.terms.extend(one.terms.iter().map(|&(j, value)| (j, value * other.constant)));
        }
        for &(i, a) in &left.terms {
            let entry = |&(j, b): &(u32, f64)| {
                Entry::new(i.min(j), i.max(j), if i == j { a * b } else { a * b / 2.0 })
            };
            product.products.extend(right.terms.iter().map(entry));
        }
        Ok(product)
    }
}

/// With the number of its operands.
fn operator(words: &mut Words) -> Result<(Operator, usize), Cause> {
    const NAMES: [(usize, &str); 16] = [
        (4, "mod"),
        (11, "min"),
        (12, "max"),
        (13, "floor"),
        (14, "ceil"),
        (15, "abs"),
        (35, "if"),
        (37, "tanh"),
        (38, "tan"),
        (39, "sqrt"),
        (41, "sin"),
        (42, "log10"),
        (43, "log"),
        (44, "exp"),
        (46, "cos"),
        (64, "<<...>>"),
    ];
    Ok(match words.count()? {
        0 => (Operator::Sum, 2),
        1 => (Operator::Difference, 2),
        2 => (Operator::Product, 2),
        3 => (Operator::Quotient, 2),
        5 => (Operator::Power, 2),
        16 => (Operator::Negation, 1),
        54 => (Operator::Sum, words.count()?),
        code => {
            let name = NAMES
                .iter()
                .find(|&&(other, _)| other == code)
                .map_or(format!("o{code}"), |(_, name)| (*name).into());
            return Err(nonlinear(&format!("the operator {name}")));
        }
    })
}
