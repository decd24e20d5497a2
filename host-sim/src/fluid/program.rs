//! The fluid problem as a linear program, for Clarabel.

use anyhow::{Result, ensure};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettingsBuilder, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};

/// A stretch of one queue's rate, over which each arrival makes the same profit.
pub(super) struct Segment {
    pub(super) queue: usize,
    pub(super) length: f64,
    pub(super) profit: f64,
}

pub(super) struct Solution {
    pub(super) flows: Vec<f64>,
    /// What one more arrival at each queue would make.
    pub(super) marginals: Vec<f64>,
}

/// Fills segments for the most profit, such that each queue's rate is the sum of its links' flows.
pub(super) fn solve(queues: usize, links: &[[usize; 2]], segments: &[Segment]) -> Result<Solution> {
    let largest = |size: fn(&Segment) -> f64| segments.iter().map(size).fold(1e-300, f64::max);
    let (rate_unit, money_unit) = (largest(|part| part.length), largest(|part| part.profit.abs()));
    let columns = links.len() + segments.len();
    // Rows: each queue's balance, each column's floor of zero, and each segment's length.
    let mut limits = vec![0.0; queues + columns];
    let mut entries: Vec<(usize, usize, f64)> =
        (0..columns).map(|column| (queues + column, column, -1.0)).collect();
    let mut costs = vec![0.0; links.len()];
    for (column, ends) in links.iter().enumerate() {
        entries.extend(ends.map(|queue| (queue, column, -1.0)));
    }
    for (column, segment) in (links.len()..).zip(segments) {
        entries.extend([(segment.queue, column, 1.0), (limits.len(), column, 1.0)]);
        limits.push(segment.length / rate_unit);
        costs.push(-segment.profit / money_unit);
    }
    let (rows, places, values) = entries.into_iter().collect();
    let matrix = CscMatrix::new_from_triplets(limits.len(), columns, rows, places, values);
    let cones = [ZeroConeT(queues), NonnegativeConeT(limits.len() - queues)];
    let settings = DefaultSettingsBuilder::default()
        .verbose(false)
        .tol_gap_abs(1e-12)
        .tol_gap_rel(1e-11)
        .tol_feas(1e-11)
        .build()?;
    let no_squares = CscMatrix::zeros((columns, columns));
    let mut solver = DefaultSolver::new(&no_squares, &costs, &matrix, &limits, &cones, settings)?;
    solver.solve();
    let found = solver.solution;
    let is_solved = matches!(found.status, SolverStatus::Solved | SolverStatus::AlmostSolved);
    ensure!(is_solved, "the solver found no fluid optimum ({:?})", found.status);
    Ok(Solution {
        flows: found.x[..links.len()].iter().map(|flow| flow.max(0.0) * rate_unit).collect(),
        marginals: found.z[..queues].iter().map(|dual| dual * money_unit).collect(),
    })
}
