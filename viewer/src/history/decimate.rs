//! Fitting a curve to a scope.

/// Keeps the least and the most of each span of `column_s`, in their order, so that no peak is lost.
pub fn decimate(points: &[[f64; 2]], column_s: f64) -> Vec<[f64; 2]> {
    let column = |point: &[f64; 2]| (point[0] / column_s).floor();
    let ends = |points: &[[f64; 2]]| {
        let by_value = |a: &usize, b: &usize| points[*a][1].total_cmp(&points[*b][1]);
        let (least, most) = (
            (0..points.len()).min_by(by_value).unwrap_or(0),
            (0..points.len()).max_by(by_value).unwrap_or(0),
        );
        [Some(points[least.min(most)]), (least != most).then(|| points[least.max(most)])]
    };
    points.chunk_by(|a, b| column(a) == column(b)).flat_map(ends).flatten().collect()
}

/// The way in which a signal passes a trigger's level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    /// Upward.
    Rising,
    /// Downward.
    Falling,
}

/// The time of the last point at which the curve has just passed `level` in this way.
pub fn trigger_before(points: &[[f64; 2]], level: f64, edge: Edge) -> Option<f64> {
    let is_past =
        |point: &[f64; 2]| if edge == Edge::Rising { point[1] >= level } else { point[1] <= level };
    points.windows(2).rfind(|pair| !is_past(&pair[0]) && is_past(&pair[1])).map(|pair| pair[1][0])
}
