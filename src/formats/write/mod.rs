//! What the writers of problem files share.

mod blocks;
mod table;

use std::borrow::Cow;
use std::fmt;
use std::io::{self, BufWriter, Write};

pub(super) use blocks::{Affine, Blocks};
pub(super) use table::{Dialect, Row, Table};

use super::{Format, ProblemFile, cbf, json, lp, mof, mps, sdpa};
use crate::model::{Parts, Set};
use crate::{Error, Model, Problem};

/// What is to be written. It is made from a reference to any of three types.
///
/// A [`Model`] keeps its names, bounds and ranges where the format has them. A [`Problem`] has only
/// rows. A [`ProblemFile`] stands for its model if it has one, and else for its problem.
#[derive(Clone, Copy, Debug)]
pub struct Contents<'a>(pub(super) Form<'a>);

#[derive(Clone, Copy, Debug)]
pub(super) enum Form<'a> {
    Model(&'a Model),
    Standard(&'a Problem),
}

impl<'a> From<&'a Model> for Contents<'a> {
    fn from(model: &'a Model) -> Self {
        Self(Form::Model(model))
    }
}

impl<'a> From<&'a Problem> for Contents<'a> {
    fn from(problem: &'a Problem) -> Self {
        Self(Form::Standard(problem))
    }
}

impl<'a> From<&'a ProblemFile> for Contents<'a> {
    fn from(file: &'a ProblemFile) -> Self {
        file.model.as_ref().map_or((&file.problem).into(), Self::from)
    }
}

impl<'a> Form<'a> {
    fn parts(self, format: Format) -> Result<Cow<'a, Parts>, WriteError> {
        match self {
            Self::Model(model) => Ok(Cow::Borrowed(model.checked_parts()?)),
            Self::Standard(problem) => Parts::from_problem(problem)
                .map(Cow::Owned)
                .ok_or(WriteError::CannotHold { format, what: "one of the cones" }),
        }
    }

    fn problem(self) -> Result<Cow<'a, Problem>, Error> {
        match self {
            Self::Model(model) => model.to_problem().map(Cow::Owned),
            Self::Standard(problem) => Ok(Cow::Borrowed(problem)),
        }
    }
}

/// A problem that could not be written. Only after [`WriteError::Io`] has anything been written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The system could not write it.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The format has no way to state a part of the problem.
    #[error("{format} cannot hold {what}")]
    #[non_exhaustive]
    CannotHold {
        /// The format asked for.
        format: Format,
        /// The part, such as "an exponential cone".
        what: &'static str,
    },
    /// The format can be read but not written.
    #[error("{0} can be read, but not written")]
    ReadOnly(Format),
    /// The model is invalid.
    #[error(transparent)]
    Invalid(#[from] Error),
}

/// Writes a [`Model`], a [`Problem`] or a [`ProblemFile`] as a problem file.
///
/// ```
/// use andercone::Model;
/// use andercone::formats::{self, Format};
///
/// let mut model = Model::new();
/// let x = model.named_variable("x", 0.0..);
/// model.require((2.0 * x).at_least(3.0).named("need"));
///
/// let mut text = Vec::new();
/// formats::write(&mut text, Format::Lp, &model)?;
/// assert!(String::from_utf8_lossy(&text).contains("need: +2 x >= 3"));
/// # Ok::<(), formats::WriteError>(())
/// ```
pub fn write<'a>(
    mut out: impl Write,
    format: Format,
    contents: impl Into<Contents<'a>>,
) -> Result<(), WriteError> {
    write_form(BufWriter::new(&mut out), format, contents.into().0)
}

pub(super) type Sink<'a> = BufWriter<&'a mut dyn Write>;

fn write_form(mut out: Sink, format: Format, form: Form) -> Result<(), WriteError> {
    let refuse = |what| WriteError::CannotHold { format, what };
    match format {
        Format::Mps => {
            mps::write(&mut out, &Table::new(&*form.parts(format)?, &mps::DIALECT).map_err(refuse)?)
        }
        Format::Lp => {
            lp::write(&mut out, &Table::new(&*form.parts(format)?, &lp::DIALECT).map_err(refuse)?)
        }
        Format::Cbf => {
            cbf::write(&mut out, &Blocks::new(&*form.parts(format)?, cbf::lacks).map_err(refuse)?)
        }
        Format::Sdpa => {
            sdpa::write(&mut out, &sdpa::blocks(&*form.parts(format)?).map_err(refuse)?)
        }
        Format::Json => json::write_json(&mut out, &*form.problem()?, None),
        Format::Mof => {
            let parts = form.parts(format)?;
            mof::lack(&parts).map_or(Ok(()), Err).map_err(refuse)?;
            mof::write(&mut out, &parts)
        }
        Format::Scs | Format::Qplib | Format::Sedumi | Format::Nl => {
            return Err(WriteError::ReadOnly(format));
        }
    }?;
    Ok(out.flush()?)
}

/// The part of a problem that a format cannot hold.
pub(super) type Lack = &'static str;

pub(super) fn description(set: Set) -> Lack {
    match set {
        Set::SecondOrder(_) | Set::Rotated(_) => "a second-order cone or a quadratic constraint",
        Set::Semidefinite { .. } => "a semidefinite cone",
        Set::Hermitian { .. } => "a complex semidefinite cone",
        Set::Exponential | Set::DualExponential => "an exponential cone",
        Set::Power { .. } | Set::DualPower { .. } | Set::GeneralisedPower { .. } => "a power cone",
        Set::Interval(_)
        | Set::Free(_)
        | Set::Zero(_)
        | Set::Nonnegative(_)
        | Set::Nonpositive(_) => "a linear constraint",
    }
}

/// The fewest digits that read back as the same number. `{:+}` forces a sign.
#[derive(Clone, Copy)]
pub(super) struct Decimal(pub f64);

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // Adding zero turns −0 into 0.
        let value = self.0 + 0.0;
        let plain = value == 0.0 || (1e-5..1e16).contains(&value.abs());
        if plain { fmt::Display::fmt(&value, f) } else { fmt::LowerExp::fmt(&value, f) }
    }
}
