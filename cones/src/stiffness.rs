//! How readily a point of a cone moves in each direction, with each entry on its own scale.
//!
//! Along the boundary it moves freely. Across it, it moves in proportion to its depth inside.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use pool::Pool;

use crate::geometry::{Geometry, NUDGE, Tangents};
use crate::numerics::hermitian::{Packing, clip_spectrum};
use crate::numerics::vectors::{add_multiple, dot};

/// A point on the boundary may still move inwards, as a last resort.
const LEAST_DEPTH: f64 = 1e-6;

/// The face of a cone that is nearest to a point.
pub struct Face {
    /// Of unit length, and pointing inwards.
    normal: Vec<f64>,
    /// How far the point is inside, or 1 if that is far.
    depth: f64,
}

impl Face {
    fn nearest(shape: &dyn Geometry, v: &[f64], sizes: &[f64]) -> Self {
        let mut face = Self { normal: vec![0.0; v.len()], depth: 1.0 };
        Tangents::default().near(shape, v, |w| {
            let length = w.iter().fold(0.0, |length: f64, &(i, w)| length.hypot(w * sizes[i]));
            let depth = w.iter().map(|&(i, w)| w * v[i]).sum::<f64>() / length;
            if depth < face.depth {
                face.normal.fill(0.0);
                w.iter().for_each(|&(i, w)| face.normal[i] = w * sizes[i] / length);
                face.depth = depth;
            }
        });
        face
    }
}

impl dyn Geometry + '_ {
    /// Moves a point of the set onto its boundary, if it is within the share `depth` of that.
    pub fn snap(&self, v: &mut [f64], sizes: &[f64], depth: f64) {
        if let Some(packing) = self.packing() {
            return clip_spectrum(packing, v, depth, NUDGE);
        }
        let face = Face::nearest(self, v, sizes);
        if face.depth < depth {
            let moves =
                face.normal.iter().zip(sizes).map(|(normal, size)| face.depth * normal * size);
            v.iter_mut().zip(moves).for_each(|(v, outwards)| *v -= outwards);
        }
    }
}

/// For one point of one cone.
pub enum Stiffness {
    /// Only the nearest face resists.
    Face(Face),
    /// The point scaled to a unit diagonal, V, and work space. A force F moves it by (VF + FV)/2.
    Matrix {
        /// Its layout.
        packing: Packing,
        /// V, a force, and their product.
        matrices: Box<[Mat<f64>; 3]>,
    },
}

impl Stiffness {
    /// At `v`, whose entries have these scales.
    pub fn new(shape: &dyn Geometry, v: &[f64], sizes: &[f64]) -> Self {
        let Some(packing) = shape.packing() else {
            let face = Face::nearest(shape, v, sizes);
            return Self::Face(Face { depth: face.depth.max(LEAST_DEPTH), ..face });
        };
        let own = |(v, &size): (&f64, &f64)| if size > 0.0 { v / size } else { 0.0 };
        let point: Vec<f64> = v.iter().zip(sizes).map(own).collect();
        let mut matrices = [(); 3].map(|()| Mat::zeros(packing.side(), packing.side()));
        packing.unpack(&point, matrices[0].as_mut(), &Pool::default());
        (0..packing.side()).for_each(|j| matrices[0][(j, j)] += LEAST_DEPTH);
        Self::Matrix { packing, matrices: Box::new(matrices) }
    }

    /// Turns a force into the move that it brings about.
    pub fn resist(&mut self, force: &mut [f64]) {
        match self {
            Self::Face(Face { normal, depth }) => {
                add_multiple(force, (*depth - 1.0) * dot(normal, force), normal);
            }
            Self::Matrix { packing, matrices } => {
                let [point, unpacked, product] = &mut **matrices;
                packing.unpack(force, unpacked.as_mut(), &Pool::default());
                matmul(&mut *product, Accum::Replace, &*point, &*unpacked, 0.5, Par::Seq);
                let moves = packing.pack(|i, j| product[(i, j)] + product[(j, i)]);
                force.iter_mut().zip(moves).for_each(|(force, value)| *force = value);
            }
        }
    }
}
