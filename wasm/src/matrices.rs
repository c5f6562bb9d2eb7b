//! The standard form from the host's arrays.

use andercone::sprs::CsMatI;
use andercone::{Cones, PowerCone, Problem, Sense};
use serde::Deserialize;

use crate::host;
use crate::request::Failure;

/// The small parts of a problem. Its arrays are inputs of their own.
#[derive(Deserialize)]
pub struct Matrices {
    cone: ConeSizes,
    quadratic: bool,
    #[serde(default)]
    sense: Sense,
    #[serde(default)]
    offset: f64,
}

/// The keys of the JSON format, but for the box's bounds, which may be infinite.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ConeSizes {
    z: usize,
    l: usize,
    q: Vec<usize>,
    s: Vec<usize>,
    cs: Vec<usize>,
    ep: usize,
    ed: usize,
    p: Vec<f64>,
    gp: Vec<GeneralisedPower>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct GeneralisedPower {
    weights: Vec<f64>,
    norm_rows: usize,
    #[serde(default)]
    dual: bool,
}

impl Matrices {
    pub fn to_problem(&self) -> Result<Problem, Failure> {
        let (b, c) = (host::take("b"), host::take("c"));
        let (m, n) = (b.len(), c.len());
        let mut problem = Problem::new(c, matrix("A", (m, n))?.view(), b, self.cone.to_cones())?;
        if self.quadratic {
            problem = problem.with_quadratic(matrix("P", (n, n))?.view())?;
        }
        Ok(problem.reported_as(self.sense, self.offset)?)
    }
}

impl ConeSizes {
    fn to_cones(&self) -> Cones {
        let generalised = |given: &GeneralisedPower| {
            let cone = PowerCone::new(given.weights.clone(), given.norm_rows);
            if given.dual { cone.dual() } else { cone }
        };
        let mut cones = Cones::new().zero(self.z).nonnegative(self.l);
        (cones.box_lower, cones.box_upper) = (host::take("bl"), host::take("bu"));
        cones
            .second_order(self.q.clone())
            .semidefinite(self.s.clone())
            .complex_semidefinite(self.cs.clone())
            .exponential(self.ep)
            .dual_exponential(self.ed)
            .power(self.p.clone())
            .generalised_power(self.gp.iter().map(generalised))
    }
}

fn matrix(name: &str, shape: (usize, usize)) -> Result<CsMatI<f64, u32>, Failure> {
    let indices = |part| host::take(&format!("{name}.{part}"));
    let data = host::take(&format!("{name}.data"));
    CsMatI::new_from_unsorted_csc(shape, indices("indptr"), indices("indices"), data)
        .map_err(|(.., error)| Failure::input(format!("{name} is not in CSC form: {error}")))
}
