//! faer's sparse LDLᵀ of [I, Aᵀ; A, −I], without the rows of one entry, which the solver folds away.

use andercone::Problem;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{LdltRef, SymbolicCholesky, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Conj, Mat, Par, Side};

pub struct FaerLdl {
    matrix: SparseColMat<usize, f64>,
    symbolic: SymbolicCholesky<usize>,
    values: Vec<f64>,
    rhs: Mat<f64>,
    scratch: MemBuffer,
}

impl FaerLdl {
    pub fn new(problem: &Problem) -> Self {
        let (a, mut size) = (problem.a().to_csr(), problem.c().len());
        let mut upper = Vec::from_iter((0..size).map(|j| Triplet::new(j, j, 1.0)));
        for row in a.outer_iterator().filter(|row| row.nnz() > 1) {
            upper.extend(row.iter().map(|(j, &value)| Triplet::new(j, size, value)));
            upper.push(Triplet::new(size, size, -1.0));
            size += 1;
        }
        let matrix = SparseColMat::try_new_from_triplets(size, size, &upper).expect("it is valid");
        let symbolic = factorize_symbolic_cholesky(
            matrix.symbolic(),
            Side::Upper,
            <_>::default(),
            <_>::default(),
        );
        let symbolic = symbolic.expect("the factor fits");
        let need = symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, <_>::default());
        let scratch = MemBuffer::new(need.or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq)));
        Self {
            values: vec![0.0; symbolic.len_val()],
            rhs: Mat::zeros(size, 1),
            matrix,
            symbolic,
            scratch,
        }
    }

    pub fn factor(&mut self) {
        let (matrix, stack) = (self.matrix.as_ref(), MemStack::new(&mut self.scratch));
        self.symbolic
            .factorize_numeric_ldlt(
                &mut self.values,
                matrix,
                Side::Upper,
                <_>::default(),
                Par::Seq,
                stack,
                <_>::default(),
            )
            .expect("the matrix is quasi-definite");
    }

    pub fn solve(&mut self) {
        self.rhs.fill(1.0);
        let (factor, stack) =
            (LdltRef::new(&self.symbolic, &self.values), MemStack::new(&mut self.scratch));
        factor.solve_in_place_with_conj(Conj::No, self.rhs.as_mut(), Par::Seq, stack);
    }
}
