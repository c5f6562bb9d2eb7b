//! Which unknowns each semidefinite block leaves in K. It depends on the patterns alone.
//!
//! In column form the block's rows give dS from its variables, which become a clique. In row form
//! most rows have an *owner*: a variable that is in no other eliminated row, and not in P. The owners'
//! dual equations give dY from the other rows that they are in, and those rows become the clique, with
//! the block's rows that have no owner. The owners leave K too.

use std::ops::Range;

use cones::internal::Packing;

use super::super::scaling::packing;
use super::super::tuning::FEW_ROWS;
use crate::Problem;
use crate::base::matrix::Matrix;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Form {
    Column,
    Row,
}

/// One block. Its X, which is S in column form and Y in row form, changes by a constant plus Z times
/// the unknowns of its members.
pub(super) struct Layout {
    pub packing: Packing,
    pub rows: Range<usize>,
    pub form: Form,
    /// Variables, or rows counted on from the variables. Those with more entries come first.
    pub members: Vec<u32>,
    pub z: Matrix,
    pub owners: Vec<Owner>,
}

#[derive(Clone, Copy)]
pub(super) struct Owner {
    pub row: usize,
    pub column: usize,
    pub coefficient: f64,
}

pub(in crate::newton) struct Plan {
    pub(super) blocks: Vec<Layout>,
}

/// The blocks of a problem, while their forms are chosen.
struct Survey<'a> {
    problem: &'a Problem,
    blocks: Vec<(Packing, Range<usize>)>,
    /// The block of each row, and its owner.
    homes: Vec<u32>,
    owners: Vec<u32>,
    /// The variables in each block.
    columns: Vec<Vec<u32>>,
    /// Marks a row for [`Self::row_members`], and is left clear.
    seen: Vec<bool>,
}

impl Plan {
    /// None if there is no semidefinite block.
    pub fn new(problem: &Problem) -> Option<Self> {
        let mut survey = Survey::new(problem)?;
        let mut is_kept = vec![false; survey.blocks.len()];
        survey.find_owners(&is_kept);
        // A block with few rows keeps them all, and so is in the way of no other block's owners.
        for (block, is_kept) in is_kept.iter_mut().enumerate() {
            *is_kept = FEW_ROWS * survey.blocks[block].1.len() < survey.choose(block).1.len();
        }
        if is_kept.contains(&true) {
            survey.find_owners(&is_kept);
        }
        let layout = |(block, &is_kept): (usize, &bool)| {
            let (form, members) =
                if is_kept { (Form::Row, survey.row_members(block)) } else { survey.choose(block) };
            survey.lay_out(block, form, members)
        };
        Some(Self { blocks: is_kept.iter().enumerate().map(layout).collect() })
    }

    pub fn cliques(&self) -> Vec<Vec<u32>> {
        self.blocks.iter().map(|block| block.members.clone()).collect()
    }

    /// The A of what is left. It keeps its shape, with nothing in the rows and columns that have gone.
    pub fn reduce(&self, a: &Matrix) -> Matrix {
        let (mut is_gone, mut is_owner) = (vec![false; a.rows], vec![false; a.columns()]);
        let mut owners = vec![None; a.rows];
        for block in &self.blocks {
            is_gone[block.rows.clone()].fill(block.form == Form::Column);
            for owner in &block.owners {
                (owners[owner.row], is_owner[owner.column]) = (Some(owner), true);
            }
        }
        let (mut reduced, mut entries) = (Matrix::zero(a.rows, 0), Vec::new());
        for (column, is_owner) in is_owner.into_iter().enumerate() {
            for (row, value) in a.column(column).filter(|&(row, _)| !is_owner && !is_gone[row]) {
                match owners[row] {
                    Some(owner) => entries.extend(owner.others(a).map(|(i, z)| (i, z * value))),
                    None => entries.push((row, value)),
                }
            }
            entries.sort_by_key(|&(row, _)| row);
            for repeats in entries.chunk_by(|a, b| a.0 == b.0) {
                reduced.push(repeats[0].0, repeats.iter().map(|&(_, value)| value).sum());
            }
            entries.clear();
            reduced.end_column();
        }
        reduced
    }
}

impl Owner {
    /// Its other rows, and what dY in its own row gains from each one's unknown.
    fn others(self, a: &Matrix) -> impl Iterator<Item = (usize, f64)> + Clone {
        let others = a.column(self.column).filter(move |&(row, _)| row != self.row);
        others.map(move |(row, value)| (row, -value / self.coefficient))
    }
}

impl<'a> Survey<'a> {
    fn new(problem: &'a Problem) -> Option<Self> {
        let cones = problem.cones.nonlinear().filter(|(_, rows)| !rows.is_empty());
        let blocks: Vec<_> =
            cones.filter_map(|(cone, rows)| Some((packing(cone)?, rows))).collect();
        blocks.first()?;
        let (m, mut columns) = (problem.b.len(), vec![Vec::new(); blocks.len()]);
        let mut homes = vec![NONE; m];
        blocks.iter().zip(0..).for_each(|((_, rows), block)| homes[rows.clone()].fill(block));
        for (row, column, _) in problem.a.entries() {
            if let Some(columns) = columns.get_mut(homes[row] as usize)
                && columns.last() != Some(&(column as u32))
            {
                columns.push(column as u32);
            }
        }
        Some(Self { problem, blocks, homes, owners: vec![NONE; m], columns, seen: vec![false; m] })
    }

    /// Of the variables that could own a row, the one with the fewest entries does.
    fn find_owners(&mut self, is_kept: &[bool]) {
        let Problem { p, a, .. } = self.problem;
        let mut is_in_p = vec![false; a.columns()];
        p.entries().for_each(|(i, j, _)| (is_in_p[i], is_in_p[j]) = (true, true));
        self.owners.fill(NONE);
        for column in (0..a.columns()).filter(|&column| !is_in_p[column]) {
            let is_eliminated = |row: usize| is_kept.get(self.homes[row] as usize) == Some(&false);
            let mut entries = a.column(column).filter(|&(row, _)| is_eliminated(row));
            let (Some((row, value)), None) = (entries.next(), entries.next()) else { continue };
            let (owner, length) = (&mut self.owners[row], |column: usize| a.span(column).len());
            if value != 0.0 && (*owner == NONE || length(column) < length(*owner as usize)) {
                *owner = column as u32;
            }
        }
    }

    /// The form with the smaller clique. With owners in under half its rows, row form would leave
    /// more unknowns than it removes.
    fn choose(&mut self, block: usize) -> (Form, Vec<u32>) {
        let owners = &self.owners[self.blocks[block].1.clone()];
        let is_owned = 2 * owners.iter().filter(|&&owner| owner != NONE).count() > owners.len();
        match is_owned.then(|| self.row_members(block)) {
            Some(rows) if rows.len() < self.columns[block].len() => (Form::Row, rows),
            _ => (Form::Column, self.columns[block].clone()),
        }
    }

    fn row_members(&mut self, block: usize) -> Vec<u32> {
        let (a, mut members) = (&self.problem.a, Vec::new());
        for row in self.blocks[block].1.clone() {
            let Some(owner) = self.owner(row) else {
                members.push(row);
                continue;
            };
            let others = owner.others(a).map(|(other, _)| other);
            members.extend(others.filter(|&other| !std::mem::replace(&mut self.seen[other], true)));
        }
        members.iter().for_each(|&row| self.seen[row] = false);
        members.sort_unstable();
        members.into_iter().map(|row| (a.columns() + row) as u32).collect()
    }

    fn owner(&self, row: usize) -> Option<Owner> {
        let column = Some(self.owners[row]).filter(|&owner| owner != NONE)? as usize;
        Some(Owner { row, column, coefficient: self.problem.a.get(row, column) })
    }

    fn lay_out(&self, block: usize, form: Form, members: Vec<u32>) -> Layout {
        let (a, (packing, rows)) = (&self.problem.a, self.blocks[block].clone());
        let (mut entries, mut owners) = (Vec::new(), Vec::new());
        if form == Form::Column {
            for (member, &column) in members.iter().enumerate() {
                let span = a.span(column as usize);
                let skip = a.indices[span].partition_point(|&row| (row as usize) < rows.start);
                let own =
                    a.column(column as usize).skip(skip).take_while(|&(row, _)| row < rows.end);
                entries.extend(own.map(|(row, value)| (row - rows.start, member, -value)));
            }
        } else {
            let member =
                |row: usize| members.partition_point(|&m| (m as usize) < a.columns() + row);
            for (place, row) in rows.clone().enumerate() {
                match self.owner(row).inspect(|&owner| owners.push(owner)) {
                    Some(owner) => {
                        entries.extend(owner.others(a).map(|(i, z)| (place, member(i), z)))
                    }
                    None => entries.push((place, member(row), 1.0)),
                }
            }
        }
        let mut counts = vec![0usize; members.len()];
        entries.iter().for_each(|&(_, member, _)| counts[member] += 1);
        let mut order: Vec<usize> = (0..members.len()).collect();
        order.sort_by_key(|&member| std::cmp::Reverse(counts[member]));
        let mut ranks = counts;
        order.iter().enumerate().for_each(|(rank, &member)| ranks[member] = rank);
        let ranked = entries.iter().map(|&(place, member, z)| (place, ranks[member], z));
        let z = Matrix::bucket((rows.len(), members.len()), ranked);
        let members = order.into_iter().map(|member| members[member]).collect();
        Layout { packing, rows, form, members, z, owners }
    }
}
