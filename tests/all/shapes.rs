//! Local splines, hierarchies, TAP curves and Béziers.

use crate::support::*;
use fastrand::Rng;

const LOCAL: [fn(u32) -> Spline; 2] = [Spline::S, Spline::B2];

/// Points at even parameter steps, `per_gap` between each two keys.
fn by_parameter(keyframes: &Keyframes, per_gap: usize) -> Vec<DVec3> {
    let per_segment = if matches!(keyframes.spline, Spline::B2(_)) { per_gap / 2 } else { per_gap };
    keyframes.build().unwrap().polyline(per_segment, usize::MAX).collect()
}

#[test]
fn extra_control_points_blend_with_the_papers_weights() {
    // Equation (13) blends three neighbouring extra points into the keys 0, m and m + 1 steps away.
    for (reach, weights) in [(4, [0.998621, 0.000291, 0.001088]), (5, [1.000370, -0.000078, -0.000292])] {
        let bump = (0..21).map(|key| [f64::from(key), f64::from(key == 10)]);
        let samples = by_parameter(&Keyframes::through(bump).with_spline(Spline::S(reach as u32)), 4);
        // Of a quartic's five even samples, this combination is the middle Bézier point, which is the extra point.
        let extra = |gap: usize| {
            [13.0, -64.0, 120.0, -64.0, 13.0]
                .iter()
                .zip(&samples[4 * gap..])
                .map(|(weight, point)| weight * point.y / 18.0)
                .sum::<f64>()
        };
        for (steps, weight) in [0, reach, reach + 1].into_iter().zip(weights) {
            close((extra(9 + steps) + 4.0 * extra(10 + steps) + extra(11 + steps)) / 3.0, weight, 5e-7);
        }
    }
}

#[test]
fn local_splines_pass_through_their_keys_with_two_continuous_derivatives() {
    let mut random = Rng::with_seed(31);
    for spline in LOCAL.into_iter().cycle().take(60) {
        let mut keyframes = random::keyframes(&mut random).with_spline(spline(random.u32(..4)));
        keyframes.keys.dedup_by_key(|key| key.at);
        let mut points = by_parameter(&keyframes, 8);
        keyframes.keys.iter().enumerate().for_each(|(index, key)| near(points[8 * index], key.at, 1e-12));
        if keyframes.closed {
            points.extend_from_within(1..5);
        }
        // Five samples fix a quartic, so these one-sided differences are exact.
        let derivatives = |five: [DVec3; 5]| {
            [[-25.0, 48.0, -36.0, 16.0, -3.0], [35.0, -104.0, 114.0, -56.0, 11.0]]
                .map(|weights| five.iter().zip(weights).map(|(point, weight)| *point * weight).sum::<DVec3>())
        };
        for joint in (4..points.len() - 4).step_by(4) {
            let (after, before) = (
                derivatives(std::array::from_fn(|step| points[joint + step])),
                derivatives(std::array::from_fn(|step| points[joint - step])),
            );
            near(after[0], -before[0], 1e-9);
            near(after[1], before[1], 1e-9);
        }
    }
}

#[test]
fn a_longer_reach_tends_to_the_uniform_cubic() {
    let open = Keyframes::through(random::points(&mut Rng::with_seed(32), 9, false));
    for (keyframes, spline) in
        [open.clone(), open.closed()].into_iter().flat_map(|keys| LOCAL.map(|spline| (keys.clone(), spline)))
    {
        let cubic = by_parameter(&keyframes.clone().with_spline(Spline::Cubic(KnotSpacing::Uniform)), 8);
        let gap = |reach: u32| {
            by_parameter(&keyframes.clone().with_spline(spline(reach)), 8)
                .iter()
                .zip(&cubic)
                .map(|(a, b)| a.distance(*b))
                .fold(0.0, f64::max)
        };
        assert!(gap(4) < gap(1) / 10.0 && gap(8) < gap(4) / 20.0 && gap(1000) < 1e-11);
    }
}

#[test]
fn a_moved_key_changes_exactly_the_segments_within_reach_plus_two() {
    for (spline, reach) in LOCAL.into_iter().flat_map(|spline| [0, 1, 4].map(|reach| (spline, reach))) {
        let mut keyframes =
            Keyframes::through(random::points(&mut Rng::with_seed(33), 25, true)).with_spline(spline(reach));
        let before = by_parameter(&keyframes, 8);
        keyframes.keys[12].at.y += 30.0;
        let after = by_parameter(&keyframes, 8);
        let changed: Vec<usize> =
            (0..24).filter(|gap| before[8 * gap..8 * gap + 8] != after[8 * gap..8 * gap + 8]).collect();
        assert_eq!(changed, (10 - reach as usize..14 + reach as usize).collect::<Vec<_>>());
    }
}

#[track_caller]
fn same_curve(found: &Path, expected: &Path, map: impl Fn(DVec3) -> DVec3) {
    up_to(1.0, 60).for_each(|share| {
        near(found.position(share * found.length()), map(expected.position(share * expected.length())), 1e-5)
    });
}

#[test]
fn refining_changes_nothing() {
    let mut hierarchy = random::hierarchy(&mut Rng::with_seed(34));
    let before = hierarchy.build().unwrap();
    for _ in 0..3 {
        let level = hierarchy.refine().unwrap();
        let points = hierarchy.control_points(level).unwrap();
        assert_eq!(points.len(), 2 * hierarchy.control_points(level - 1).unwrap().len() - 3);
        same_curve(&Hierarchy::new(points.iter().map(|point| point.position)).build().unwrap(), &before, |point| point);
    }
}

#[test]
fn detail_turns_and_grows_with_the_base_but_the_older_kind_keeps_its_size() {
    let mut random = Rng::with_seed(35);
    for _ in 0..30 {
        let mut hierarchy = random::hierarchy(&mut random);
        let (before, map) =
            (hierarchy.build().unwrap(), DVec2::from_angle(random.f64() * 6.0) * (0.1 + 4.0 * random.f64()));
        hierarchy.base.iter_mut().for_each(|point| *point = map.rotate(*point));
        same_curve(&hierarchy.build().unwrap(), &before, |point| map.rotate(point.truncate()).extend(0.0));
    }
    for size in [1.0, 50.0] {
        let mut older = Hierarchy::new([[0.0, 0.0], [size, size], [2.0 * size, size], [3.0 * size, 0.0]]);
        (older.frame, older.offsets) = (OffsetFrame::Tangent, vec![Offset::new(1, 2, 0.0, 4.0)]);
        let point = older.control_points(1).unwrap()[2];
        near(point.position - point.origin, [0.0, 4.0], 1e-6);
    }
}

#[test]
fn a_point_moves_to_its_place_and_resets() {
    for frame in [OffsetFrame::Parents, OffsetFrame::Tangent] {
        let mut hierarchy = Hierarchy::new([[0.0, 0.0], [50.0, 90.0], [150.0, 90.0], [200.0, 0.0]]);
        hierarchy.frame = frame;
        for index in 0..7 {
            let home = hierarchy.control_points(2).unwrap()[index].position;
            hierarchy.move_point(2, index, [70.0, -20.0]).unwrap();
            near(hierarchy.control_points(2).unwrap()[index].position, [70.0, -20.0], 1e-10);
            assert_eq!(hierarchy.offsets.len(), 1);
            hierarchy.reset_point(2, index);
            assert_eq!((hierarchy.control_points(2).unwrap()[index].position, hierarchy.depth()), (home, 2));
        }
        refused(hierarchy.move_point(1, 5, [0.0, 0.0]), &["0 to 4"]);

        hierarchy.base = vec![DVec2::ONE; 4];
        hierarchy.offsets.push(Offset::new(2, 3, 1.0, 1.0));
        near(hierarchy.build().unwrap().position(1.0), [1.0, 1.0], 0.0);
        refused(hierarchy.move_point(1, 2, [5.0, 5.0]), &["at one place"]);
    }
}

#[test]
fn keys_convert_to_a_hierarchy_within_the_tolerance() {
    for (path, tolerance) in [(eight(), 0.5), (eight(), 0.001), (through(&[[0.0, 0.0], [10.0, 0.0], [2.0, 0.0]]), 0.05)]
    {
        let hierarchy = Hierarchy::from_path(&path, 4, tolerance).unwrap();
        let converted = hierarchy.build().unwrap();
        for (from, to) in [(&path, &converted), (&converted, &path)] {
            up_to(from.length(), 2000)
                .map(|distance| from.position(distance))
                .for_each(|point| near(to.nearest(point).position, point, tolerance));
        }
        assert_eq!(hierarchy.base.len(), 4);
    }
    refused(Hierarchy::from_path(&ring(5.0, 5).build().unwrap(), 4, 1.0), &["open"]);
}

/// Cox and de Boor's recursion, straight from its definition.
fn basis(knots: &[f64], index: usize, degree: usize, x: f64) -> f64 {
    if degree == 0 {
        return f64::from(knots[index] <= x && x < knots[index + 1]);
    }
    let rise = |from: usize| {
        if knots[from + degree] > knots[from] { (x - knots[from]) / (knots[from + degree] - knots[from]) } else { 0.0 }
    };
    rise(index) * basis(knots, index, degree - 1, x) + (1.0 - rise(index + 1)) * basis(knots, index + 1, degree - 1, x)
}

#[test]
fn tap_turns_match_quadrature_at_any_degree_knots_and_width() {
    let mut random = Rng::with_seed(36);
    for (degree, angle) in (0..8).flat_map(|degree| [1e-5, -0.3, 70.0, -400.0].map(|angle: f64| (degree, angle))) {
        let knots = [vec![0.0; degree + 1], vec![0.125, 0.75], vec![1.0; degree + 1]].concat();
        let radii: Vec<f64> = (0..degree + 3).map(|_| random::between(&mut random, 5.0, 100.0)).collect();
        let (mut end, mut length) = (DVec2::ZERO, 0.0);
        for (step, side) in (0..400).flat_map(|step| [-1.0, 1.0].map(|side| (f64::from(step), side))) {
            let x = (step + 0.5 + side / 12_f64.sqrt()) / 400.0;
            let radius: f64 =
                radii.iter().enumerate().map(|(index, radius)| radius * basis(&knots, index, degree, x)).sum();
            let stride = radius * angle.to_radians().abs() / 800.0;
            (end, length) = (end + DVec2::from_angle((20.0 + angle * x).to_radians()) * stride, length + stride);
        }
        for given in [knots.iter().map(|knot| 3.0 + 2.0 * knot).collect(), vec![0.125, 0.75]] {
            let path = Tap::new([0.0, 0.0], 20.0, [TapPiece::spline_turn(angle, degree, radii.clone(), given)])
                .build()
                .unwrap();
            close(path.length(), length, 1e-8 * length);
            near(path.position(path.length() * (1.0 - 1e-13)), end, 1e-8 * length);
            close(path.curvature(0.0), 1.0 / radii[0], 1e-10);
        }
    }
}

#[test]
fn turn_to_meets_any_reachable_hermite_data() {
    let mut random = Rng::with_seed(37);
    for round in 0..300 {
        let angle = random::between(&mut random, 0.5, 350.0) * if random.bool() { 1.0 } else { -1.0 };
        let bearing = if round % 10 == 0 { 0.002 } else { random::between(&mut random, 0.02, 0.98) };
        let to = DVec2::from_angle((30.0 + bearing * angle).to_radians()) * 100.0;
        let radii = [(); 2].map(|()| random.bool().then(|| random::between(&mut random, 10.0, 300.0)));
        println!("{angle} {bearing} {radii:?}");
        let path = Tap::new([0.0, 0.0], 30.0, [TapPiece::turn_to(to, angle, radii[0], radii[1])]).build().unwrap();
        near(path.position(path.length() * (1.0 - 1e-14)), to, 1e-5);
        near(path.tangent(path.length()), DVec2::from_angle((30.0 + angle).to_radians()), 1e-9);
        for (distance, radius) in [0.0, path.length()].into_iter().zip(radii) {
            close(1.0 / path.curvature(distance), radius.unwrap_or(1.0 / path.curvature(distance)), 1e-6);
        }
        assert!(up_to(path.length(), 200).all(|at| path.tangent(at).cross(path.curvature_vector(at)).z * angle > 0.0));
    }
    let turn = |to: [f64; 2]| Tap::new([0.0, 0.0], 0.0, [TapPiece::turn_to(to, 90.0, None, None)]).build();
    refused(turn([100.0, -50.0]), &["out of reach", "bearing of -26.565°"]);
    refused(turn([100.0, 0.0]), &["out of reach"]);
}

#[test]
fn turn_to_takes_the_steadiest_radius() {
    // The least ∫ρ′² has ρ″ = a·cos θ + b·sin θ and ρ′ = 0 at both ends; over a quarter turn, ρ = c + d·(sin θ − cos θ − θ).
    let radius = |heading: f64| 100.0 + 150.0 * (heading.sin() - heading.cos() - heading);
    let quarter = std::f64::consts::FRAC_PI_2;
    let headings = (0..2000).map(|step| (f64::from(step) + 0.5) / 2000.0 * quarter);
    let end: DVec2 =
        headings.map(|heading| DVec2::from_angle(heading) * (radius(heading) + 200.0) * quarter / 2000.0).sum();
    let path = Tap::new([0.0, 0.0], 0.0, [TapPiece::turn_to(end, 90.0, None, None)]).build().unwrap();
    up_to(path.length(), 20)
        .for_each(|at| close(1.0 / path.curvature(at), radius(path.tangent(at).truncate().to_angle()) + 200.0, 0.01));
}

#[test]
fn beziers_keep_their_corners_and_close_three_ways() {
    let side = [[0.0, 0.0], [0.0, 0.0], [4.0, 0.0], [4.0, 0.0], [4.0, 0.0], [4.0, 3.0], [4.0, 3.0]];
    let path = Bezier::new(side).build().unwrap();
    near(path.tangent(0.0), DVec3::X, 0.0);
    near(path.tangent(4.0 - 1e-9), DVec3::X, 1e-9);
    near(path.tangent(7.0), DVec3::Y, 0.0);
    for back in [&[][..], &[[4.0, 3.0], [0.0, 0.0]], &[[4.0, 3.0], [0.0, 0.0], [0.0, 0.0]]] {
        let path = Bezier::new([&side[..], back].concat()).closed().build().unwrap();
        close(path.length(), 12.0, 1e-10);
        assert_eq!(path.marks().len(), 3);
    }
    refused(Bezier::new([[0.0, 0.0]; 5]).build(), &["3n + 1", "not 5"]);
}
