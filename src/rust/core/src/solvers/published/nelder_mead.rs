//! The simplex search of Nelder and Mead (1965), within the unit cube.

use crate::error::Result;

/// The edge of the first simplex.
const EDGE: f64 = 0.05;

/// The lowest value and point found from `start`. The search stops when the simplex is smaller than
/// `tolerance`, or its values differ by less than that share, or after `iterations`.
pub(super) fn minimise(
    objective: impl Fn(&[f64]) -> Result<f64>,
    start: &[f64],
    tolerance: f64,
    iterations: usize,
) -> Result<(f64, Vec<f64>)> {
    let k = start.len();
    let evaluate = |point: Vec<f64>| Ok((objective(&point)?, point));
    let corner =
        |j: usize| (0..k).map(|i| start[i] + f64::from(i == j) * EDGE * (0.5 - start[i]).signum()).collect();
    let mut simplex = (0..=k).map(|j| evaluate(corner(j))).collect::<Result<Vec<(f64, Vec<f64>)>>>()?;
    let between = |from: &[f64], to: &[f64], share: f64| {
        evaluate(from.iter().zip(to).map(|(from, to)| (from + share * (to - from)).clamp(0.0, 1.0)).collect())
    };
    for iteration in 0..=iterations {
        simplex.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (best, worst) = (simplex[0].clone(), simplex[k].clone());
        let small =
            simplex.iter().all(|corner| corner.1.iter().zip(&best.1).all(|(a, b)| (a - b).abs() < tolerance));
        if small || worst.0 - best.0 <= tolerance * best.0 || iteration == iterations {
            break;
        }
        let centre: Vec<f64> =
            (0..k).map(|i| simplex[..k].iter().map(|corner| corner.1[i]).sum::<f64>() / k as f64).collect();
        let reflected = between(&centre, &worst.1, -1.0)?;
        if reflected.0 < best.0 {
            let expanded = between(&centre, &worst.1, -2.0)?;
            simplex[k] = if expanded.0 < reflected.0 { expanded } else { reflected };
        } else if reflected.0 < simplex[k - 1].0 {
            simplex[k] = reflected;
        } else {
            let contracted = between(&centre, &worst.1, if reflected.0 < worst.0 { -0.5 } else { 0.5 })?;
            if contracted.0 < reflected.0.min(worst.0) {
                simplex[k] = contracted;
            } else {
                for corner in &mut simplex[1..] {
                    *corner = between(&best.1, &corner.1, 0.5)?;
                }
            }
        }
    }
    Ok(simplex.swap_remove(0))
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_finds_the_bottom_of_a_bowl() {
        let bowl = |p: &[f64]| Ok((p[0] - 0.3).powi(2) + 5.0 * (p[1] - 0.8).powi(2));
        let (_, point) = super::minimise(bowl, &[0.9, 0.1], 1e-9, 500).unwrap();
        assert!((point[0] - 0.3).abs() < 1e-7 && (point[1] - 0.8).abs() < 1e-7);
    }

    #[test]
    fn it_stops_at_the_wall_of_the_cube() {
        let (value, point) = super::minimise(|p| Ok(2.0 - p[0]), &[0.2], 1e-9, 500).unwrap();
        assert_eq!((value, point), (1.0, vec![1.0]));
    }
}
