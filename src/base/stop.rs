//! Why work ends before it is done.

use crate::{Error, Reason};

/// Asked now and then during long work whether to go on.
pub(crate) type Interrupt<'a> = &'a mut dyn FnMut() -> Result<(), Reason>;

#[derive(Debug, PartialEq)]
pub(crate) enum Stop {
    Limit(Reason),
    Failed(Error),
}

impl Stop {
    /// The error of work that nothing could interrupt.
    pub fn into_error(self) -> Error {
        match self {
            Self::Failed(error) => error,
            Self::Limit(reason) => unreachable!("no limit was set, yet it ended by {reason:?}"),
        }
    }
}

impl From<Reason> for Stop {
    fn from(reason: Reason) -> Self {
        Self::Limit(reason)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}
