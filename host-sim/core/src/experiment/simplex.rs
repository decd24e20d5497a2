//! Nelder and Mead's search for a maximum, which needs no gradient and bears a little noise.

/// A point and its value.
type Corner = (Vec<f64>, f64);

/// Climbs from `start`, with first steps of 1 along each axis. It stops when the corners' values
/// agree to within `tolerance` of the best, or after about `budget` evaluations.
pub(super) fn maximise(
    start: Vec<f64>,
    tolerance: f64,
    budget: usize,
    mut value: impl FnMut(&[f64]) -> f64,
) -> Vec<f64> {
    let (axes, spent) = (start.len(), std::cell::Cell::new(0));
    let mut corner = |point: Vec<f64>| -> Corner {
        spent.set(spent.get() + 1);
        let value = value(&point);
        (point, value)
    };
    let stepped = |axis: usize| (0..axes).map(|own| start[own] + f64::from(own == axis)).collect();
    let mut corners: Vec<Corner> = (0..=axes).map(stepped).map(&mut corner).collect();
    loop {
        corners.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (best, worst) = (corners[0].clone(), corners[axes].clone());
        if spent.get() >= budget || best.1 - worst.1 <= tolerance * best.1.abs() {
            return best.0;
        }
        let mean = |axis: usize| {
            corners[..axes].iter().map(|corner| corner.0[axis]).sum::<f64>() / axes as f64
        };
        let middle: Vec<f64> = (0..axes).map(mean).collect();
        let mirrored = corner(between(&worst.0, &middle, 2.0));
        if mirrored.1 > best.1 {
            let further = corner(between(&worst.0, &middle, 3.0));
            corners[axes] = if further.1 > mirrored.1 { further } else { mirrored };
        } else if mirrored.1 > corners[axes - 1].1 {
            corners[axes] = mirrored;
        } else {
            corners[axes] =
                corner(between(&worst.0, &middle, if mirrored.1 > worst.1 { 1.5 } else { 0.5 }));
            if corners[axes].1 <= worst.1.max(mirrored.1) {
                corners[axes] = worst;
                corners[1..]
                    .iter_mut()
                    .for_each(|other| *other = corner(between(&other.0, &best.0, 0.5)));
            }
        }
    }
}

/// The point at this share of the way from one to the other.
fn between(from: &[f64], to: &[f64], share: f64) -> Vec<f64> {
    from.iter().zip(to).map(|(from, to)| from + share * (to - from)).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_finds_the_top_of_a_tilted_ridge() {
        let hill = |x: &[f64]| 10.0 - (x[0] - 3.0).powi(2) - 5.0 * (x[0] + x[1] - 1.0).powi(2);
        let top = super::maximise(vec![0.0; 2], 1e-9, 200, hill);
        assert!((top[0] - 3.0).abs() < 1e-2 && (top[1] + 2.0).abs() < 1e-2, "{top:?}");
    }
}
