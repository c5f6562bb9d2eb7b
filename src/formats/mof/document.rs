//! The shape of a file, and its functions.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::Value;

use crate::formats::error::{Fault, malformed, quoted};
use crate::formats::{Cause, json};

/// Other versions have other keys, so this comes first.
pub(super) fn require_version_1(text: &str) -> Result<(), Fault> {
    #[derive(Deserialize)]
    struct Versioned {
        version: Value,
    }
    match json::from_text::<Versioned>(text)?.version["major"].as_u64() {
        Some(1) => Ok(()),
        _ => Err(Cause::Unsupported("a version of MathOptFormat other than 1".into()).into()),
    }
}

#[derive(Deserialize)]
pub(super) struct Document<'a> {
    #[serde(borrow)]
    pub variables: Vec<Variable<'a>>,
    pub objective: Objective<'a>,
    pub constraints: Vec<Constraint<'a>>,
}

#[derive(Deserialize)]
pub(super) struct Variable<'a> {
    #[serde(borrow)]
    pub name: Cow<'a, str>,
}

#[derive(Deserialize)]
pub(super) struct Objective<'a> {
    pub sense: String,
    #[serde(borrow)]
    pub function: Option<Function<'a>>,
}

#[derive(Deserialize)]
pub(super) struct Constraint<'a> {
    #[serde(borrow, default)]
    pub name: Cow<'a, str>,
    pub function: Function<'a>,
    pub set: Value,
}

/// Which fields it needs depends on its kind.
#[derive(Deserialize)]
pub(super) struct Function<'a> {
    #[serde(borrow, rename = "type")]
    pub kind: Cow<'a, str>,
    name: Option<String>,
    variables: Option<Vec<String>>,
    #[serde(alias = "affine_terms")]
    terms: Option<Vec<Term<'a>>>,
    quadratic_terms: Option<Vec<Product<'a>>>,
    constant: Option<f64>,
    constants: Option<Vec<f64>>,
}

/// A scalar function's term has the first two fields, and a vector's the others.
#[derive(Deserialize)]
struct Term<'a> {
    coefficient: Option<f64>,
    variable: Option<String>,
    output_index: Option<usize>,
    #[serde(borrow)]
    scalar_term: Option<ScalarTerm<'a>>,
}

#[derive(Deserialize)]
struct ScalarTerm<'a> {
    coefficient: f64,
    #[serde(borrow)]
    variable: Cow<'a, str>,
}

/// The defaults let a vector's terms through, so that its function is refused by name.
#[derive(Deserialize)]
pub(super) struct Product<'a> {
    #[serde(default = "missing")]
    pub coefficient: f64,
    #[serde(borrow, default)]
    pub variable_1: Cow<'a, str>,
    #[serde(borrow, default)]
    pub variable_2: Cow<'a, str>,
}

fn missing() -> f64 {
    f64::NAN
}

/// Terms as (output from 0, variable, coefficient), and a constant for each output.
type Affine<'a> = (Vec<(usize, &'a str, f64)>, Vec<f64>);

fn required<'a, T>(field: &'a Option<T>, key: &str) -> Result<&'a T, Cause> {
    field.as_ref().ok_or_else(|| malformed!("the key {key} is missing"))
}

impl Function<'_> {
    pub fn is_vector(&self) -> bool {
        self.kind.starts_with("Vector")
    }

    pub fn affine(&self) -> Result<Affine<'_>, Cause> {
        let terms = || required(&self.terms, "terms or affine_terms").map(|terms| terms.iter());
        match &*self.kind {
            "Variable" => Ok((vec![(0, required(&self.name, "name")?, 1.0)], vec![0.0])),
            "ScalarAffineFunction" | "ScalarQuadraticFunction" => {
                let terms = terms()?.map(|term| {
                    Ok((
                        0,
                        &**required(&term.variable, "variable")?,
                        *required(&term.coefficient, "coefficient")?,
                    ))
                });
                Ok((
                    terms.collect::<Result<_, Cause>>()?,
                    vec![*required(&self.constant, "constant")?],
                ))
            }
            "VectorOfVariables" => {
                let names = required(&self.variables, "variables")?;
                Ok((
                    (0..).zip(names).map(|(output, name)| (output, &**name, 1.0)).collect(),
                    vec![0.0; names.len()],
                ))
            }
            "VectorAffineFunction" => {
                let constants = required(&self.constants, "constants")?;
                let terms = terms()?.map(|term| {
                    let ScalarTerm { coefficient, variable } =
                        required(&term.scalar_term, "scalar_term")?;
                    match *required(&term.output_index, "output_index")? {
                        index if (1..=constants.len()).contains(&index) => {
                            Ok((index - 1, &**variable, *coefficient))
                        }
                        index => Err(malformed!(
                            "the output_index {index} is not from 1 to {}",
                            constants.len()
                        )),
                    }
                });
                Ok((terms.collect::<Result<_, _>>()?, constants.clone()))
            }
            kind => Err(Cause::Unsupported(format!("the function {}", quoted(kind)))),
        }
    }

    pub fn products(&self) -> Result<&[Product<'_>], Cause> {
        if self.kind != "ScalarQuadraticFunction" {
            return Ok(&[]);
        }
        let products = required(&self.quadratic_terms, "quadratic_terms")?;
        let is_whole = products.iter().all(|product| !product.coefficient.is_nan());
        if is_whole { Ok(products) } else { Err(malformed!("the key coefficient is missing")) }
    }
}
