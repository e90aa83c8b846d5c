//! The running integral of a positive function, stored as polynomials so that it can be read and inverted cheaply.
//!
//! It turns parametric speed into arc length, and slowness into time.

use super::roots::{horner, newton, peak};
use crate::portable::{cos, log2, powf};
use std::sync::LazyLock;

const NODES: usize = 12;
/// Panels are not halved below this width, where the integrand's own rounding takes over.
const NARROWEST: f64 = 1e-9;
/// An error that is this small a share of a span's integral never matters, which ends the halving at kinks and noise.
const NEGLIGIBLE: f64 = 1e-10;
/// A pole 1/xᵖ has an integral for p < 1. From here on it cannot be told from one that has none.
const STEEPEST_POLE: f64 = 0.95;

/// Gauss–Lobatto quadrature on [−1, 1]. Its nodes include the ends, so no jump can hide beside one.
struct Quadrature {
    nodes: [f64; NODES],
    /// For each node, the antiderivative of its Lagrange polynomial, divided by u.
    antiderivatives: [[f64; NODES]; NODES],
}

static LOBATTO: LazyLock<Quadrature> = LazyLock::new(|| {
    let degree = (NODES - 1) as f64;
    let nodes: [f64; NODES] = std::array::from_fn(|index| {
        let mut x = -cos(std::f64::consts::PI * index as f64 / degree);
        for _ in 0..20 {
            let (lower, legendre) = (1..NODES - 1)
                .map(|order| order as f64)
                .fold((1.0, x), |(lower, last), n| (last, ((2.0 * n + 1.0) * x * last - n * lower) / (n + 1.0)));
            x -= (x * legendre - lower) / (NODES as f64 * legendre);
        }
        x
    });
    let antiderivatives = nodes.map(|node| {
        let mut lagrange = [0.0; NODES];
        lagrange[0] = 1.0;
        for other in nodes.into_iter().filter(|&other| other != node) {
            let lower = |power: usize| power.checked_sub(1).map_or(0.0, |lower| lagrange[lower]);
            lagrange = std::array::from_fn(|power| (lower(power) - other * lagrange[power]) / (node - other));
        }
        std::array::from_fn(|power| lagrange[power] / (power + 1) as f64)
    });
    Quadrature { nodes, antiderivatives }
});

/// How hard to try.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accuracy {
    /// The error allowed in the integrand, as a share of it.
    pub relative: f64,
    /// How many panels may be tried in all.
    pub budget: usize,
}

/// Why an integral could not be built, and at which parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    /// The integrand is negative or not a number.
    Invalid(f64),
    /// The integral is infinite.
    Diverges(f64),
    /// The budget ran out.
    Restless(f64),
}

#[derive(Clone, Debug)]
struct Panel {
    part: u32,
    from: f64,
    to: f64,
    /// With u from −1 to 1 across the panel, the integral from its middle is u times this polynomial.
    coefficients: [f64; NODES],
    first_half: f64,
}

impl Panel {
    /// The integral from the panel's start to `u`, and its slope by `u`.
    #[inline(always)]
    fn evaluate(&self, u: f64) -> (f64, f64) {
        // Even and odd powers run as two short chains, which the processor overlaps.
        let square = u * u;
        let (mut even, mut odd, mut even_slope, mut odd_slope) = (0.0, 0.0, 0.0, 0.0);
        for pair in (0..NODES / 2).rev() {
            let (low, high) = (self.coefficients[2 * pair], self.coefficients[2 * pair + 1]);
            (even, odd) = (even * square + low, odd * square + high);
            even_slope = even_slope * square + low * (2 * pair + 1) as f64;
            odd_slope = odd_slope * square + high * (2 * pair + 2) as f64;
        }
        (self.first_half + (even + odd * u) * u, even_slope + odd_slope * u)
    }
}

/// An integral over parts laid end to end, each with its own parameter from 0 to 1.
#[derive(Clone, Debug)]
pub(crate) struct Integral {
    panels: Vec<Panel>,
    /// The integral up to each panel, then the total.
    before: Vec<f64>,
    /// Each finished part's first panel, then the next part's.
    first_panel: Vec<u32>,
    accuracy: Accuracy,
    last_step: f64,
}

impl Integral {
    pub fn new(parts: usize, accuracy: Accuracy) -> Self {
        let (mut before, mut first_panel) = (Vec::with_capacity(parts + 1), Vec::with_capacity(parts + 1));
        before.push(0.0);
        first_panel.push(0);
        Self { panels: Vec::with_capacity(parts), before, first_panel, accuracy, last_step: 100.0 * accuracy.relative }
    }

    /// Appends the next part. `breaks` are the rising parameters inside it where the integrand is not smooth.
    /// The integrand may be infinite at a point.
    pub fn push(&mut self, breaks: &[f64], integrand: impl Fn(f64) -> f64) -> Result<(), Fault> {
        self.push_blurred(breaks, |_| 0.0, integrand)
    }

    /// Appends a part over which the integrand is `value` throughout.
    pub fn push_constant(&mut self, value: f64) {
        self.accept_constant(0.0, 1.0, value);
        self.first_panel.push(self.panels.len() as u32);
    }

    /// The same as [`push`](Self::push), for an integrand that is mere rounding within `blur(t)` of a break or an end `t`.
    /// There it is taken to be a power of the gap to `t`.
    pub fn push_blurred(
        &mut self,
        breaks: &[f64],
        blur: impl Fn(f64) -> f64,
        integrand: impl Fn(f64) -> f64,
    ) -> Result<(), Fault> {
        let mut from = 0.0;
        for &to in breaks.iter().chain(&[1.0]) {
            if to > from {
                let span = Span { from, to, integrand: &integrand };
                let [start, end] = [from, to].map(|t| blur(t).min(0.25 * (to - from)));
                if start > 0.0 {
                    self.accept_constant(from, from + start, span.beside(from, start, start)? / start);
                }
                self.halve(&Span { from: from + start, to: to - end, ..span }, from + start, to - end, 0.0)?;
                if end > 0.0 {
                    self.accept_constant(to - end, to, -span.beside(to, -end, end)? / end);
                }
                from = to;
            }
        }
        self.first_panel.push(self.panels.len() as u32);
        Ok(())
    }

    /// `scale` is the size of the integral hereabouts, as far as the wider panels have shown it.
    fn halve(&mut self, span: &Span<impl Fn(f64) -> f64>, from: f64, to: f64, scale: f64) -> Result<(), Fault> {
        self.accuracy.budget = self.accuracy.budget.checked_sub(1).ok_or(Fault::Restless(from))?;
        let (width, middle) = (to - from, 0.5 * (from + to));
        let lobatto = &*LOBATTO;
        let mut places = lobatto.nodes.map(|node| middle + 0.5 * width * node);
        (places[0], places[NODES - 1]) = (from, to);
        let values = places.map(span.integrand);
        if let Some(bad) = values.iter().position(|value| value.is_nan() || *value < 0.0) {
            return Err(Fault::Invalid(places[bad]));
        }

        // Taking out a typical value keeps a constant integrand exact.
        let typical = values[NODES / 2].min(values[NODES / 2 - 1]);
        let mut coefficients = [0.0; NODES];
        for (value, antiderivative) in values.iter().zip(&lobatto.antiderivatives) {
            for (coefficient, term) in coefficients.iter_mut().zip(antiderivative) {
                *coefficient += (value - typical) * term;
            }
        }
        coefficients[0] += typical;
        // The sizes of the two highest Chebyshev terms, which bound what is left out.
        let tail = (coefficients[NODES - 1].abs() * 6.0 + coefficients[NODES - 2].abs() * 11.0) / 512.0;
        if tail <= self.accuracy.relative * typical && typical.is_finite() {
            self.accept(from, to, coefficients);
            return Ok(());
        }
        let scale = scale.max(width * robust_height(&values));
        if tail * width <= NEGLIGIBLE * scale {
            self.accept(from, to, coefficients);
            return Ok(());
        }
        if width <= NARROWEST {
            return self.settle(span, from, to, &values, scale);
        }
        self.halve(span, from, middle, scale)?;
        self.halve(span, middle, to, scale)
    }

    /// Deals with a narrowest panel that is still not smooth: it holds a jump, noise or a pole.
    fn settle(
        &mut self,
        span: &Span<impl Fn(f64) -> f64>,
        from: f64,
        to: f64,
        values: &[f64; NODES],
        scale: f64,
    ) -> Result<(), Fault> {
        let (width, integrand) = (to - from, span.integrand);
        let (least, most) = values.iter().fold((f64::INFINITY, 0.0_f64), |(low, high), &v| (low.min(v), high.max(v)));
        // Beside a pole the integrand towers over its surroundings. Beside a jump it does not.
        let further_off =
            [from - 1e3 * width, to + 1e3 * width].into_iter().filter(|x| (span.from..span.to).contains(x));
        let surroundings = further_off.map(integrand).fold(least, f64::max);
        let mean = if most.is_finite() && (most <= 2.0 * surroundings || most * width <= NEGLIGIBLE * scale) {
            values.iter().sum::<f64>() / NODES as f64
        } else {
            let pole = match (from == span.from, to == span.to) {
                (true, _) if values[0] == most => from,
                (_, true) if values[NODES - 1] == most => to,
                _ => peak((from - width).max(span.from), (to + width).min(span.to), integrand),
            };
            (span.beside(pole, to - pole, width)? - span.beside(pole, from - pole, width)?) / width
        };
        self.accept_constant(from, to, mean);
        Ok(())
    }

    fn accept_constant(&mut self, from: f64, to: f64, value: f64) {
        self.accept(from, to, std::array::from_fn(|power| if power == 0 { value } else { 0.0 }));
    }

    fn accept(&mut self, from: f64, to: f64, coefficients: [f64; NODES]) {
        let coefficients = coefficients.map(|coefficient| coefficient * 0.5 * (to - from));
        let part = self.first_panel.len() as u32 - 1;
        let panel = Panel { part, from, to, coefficients, first_half: horner(&coefficients, -1.0) };
        self.before.push(self.total() + panel.evaluate(1.0).0.max(0.0));
        self.panels.push(panel);
    }

    /// Forgets every part, and keeps the memory.
    pub fn clear(&mut self) {
        self.panels.clear();
        self.before.truncate(1);
        self.first_panel.truncate(1);
    }

    pub fn total(&self) -> f64 {
        self.before[self.panels.len()]
    }

    /// The integral up to the start of `part`, which may be one past the last.
    #[inline]
    pub fn before(&self, part: usize) -> f64 {
        self.before[self.first_panel[part] as usize]
    }

    /// The integral at the start of each panel: dense where the integrand is busy.
    pub fn panel_starts(&self) -> &[f64] {
        &self.before
    }

    /// Each panel's start, as a parameter of its part.
    pub fn panel_parameters(&self) -> impl Iterator<Item = f64> {
        self.panels.iter().map(|panel| panel.from)
    }

    fn panels_of(&self, part: usize) -> std::ops::Range<usize> {
        self.first_panel[part] as usize..self.first_panel[part + 1] as usize
    }

    /// The integral up to parameter `t` of `part`, and the integrand there.
    #[inline]
    pub fn at(&self, part: usize, t: f64) -> (f64, f64) {
        let range = self.panels_of(part);
        let index = range.start + self.panels[range.start + 1..range.end].partition_point(|panel| panel.from <= t);
        let panel = &self.panels[index];
        let per_unit = 2.0 / (panel.to - panel.from);
        let (inside, slope) = panel.evaluate((t - panel.from) * per_unit - 1.0);
        let (low, high) = (self.before[index], self.before[index + 1]);
        let value = if t <= panel.from {
            low
        } else if t >= panel.to {
            high
        } else {
            (low + inside).max(low).min(high)
        };
        (value, slope * per_unit)
    }

    /// The part and parameter at which the integral reaches `value`, and the integrand there.
    /// Only `part` is searched, if one is given.
    #[inline(always)]
    pub fn invert(&self, value: f64, part: Option<usize>) -> (usize, f64, f64) {
        let range = part.map_or(0..self.panels.len(), |part| self.panels_of(part));
        let index = range.start + self.before[range.start + 1..range.end].partition_point(|&before| before <= value);
        let panel = &self.panels[index];
        let (inside, size) = (value - self.before[index], self.before[index + 1] - self.before[index]);
        let (t, slope) = if inside >= size {
            (panel.to, panel.evaluate(1.0).1)
        } else if inside > 0.0 {
            let even = 2.0 * inside / size - 1.0;
            let guess = even + (1.0 - 2.0 * panel.first_half / size) * (1.0 - even * even);
            // A last step of ε leaves an error of about ε², far below the panel's own.
            let u = newton(-1.0, 1.0, guess.clamp(-1.0, 1.0), self.last_step, |u| {
                let (reached, slope) = panel.evaluate(u);
                (reached - inside, slope)
            });
            (panel.from + 0.5 * (u + 1.0) * (panel.to - panel.from), panel.evaluate(u).1)
        } else {
            (panel.from, panel.evaluate(-1.0).1)
        };
        (panel.part as usize, t, slope * 2.0 / (panel.to - panel.from))
    }
}

struct Span<'a, F> {
    from: f64,
    to: f64,
    integrand: &'a F,
}

impl<F: Fn(f64) -> f64> Span<'_, F> {
    /// The signed integral from `centre` over `gap`, taking the integrand to be a power of the distance from
    /// `centre`. The power is measured at one and two times `probe`.
    fn beside(&self, centre: f64, gap: f64, probe: f64) -> Result<f64, Fault> {
        if gap == 0.0 {
            return Ok(0.0);
        }
        let probe = probe.copysign(gap);
        let [near, far] = [1.0, 2.0].map(|step| (self.integrand)((centre + step * probe).clamp(self.from, self.to)));
        let power = if near > 0.0 && far > 0.0 { log2(near / far).max(-20.0) } else { 0.0 };
        match near {
            _ if near.is_nan() || far.is_nan() => {
                Err(Fault::Invalid(centre + if near.is_nan() { probe } else { 2.0 * probe }))
            }
            _ if power < STEEPEST_POLE && near.is_finite() => {
                Ok(near * probe * powf(gap / probe, 1.0 - power) / (1.0 - power))
            }
            _ => Err(Fault::Diverges(centre)),
        }
    }
}

/// The second largest finite inner value: a height that one node on a pole cannot inflate.
fn robust_height(values: &[f64; NODES]) -> f64 {
    let finite = values[1..NODES - 1].iter().filter(|value| value.is_finite());
    finite.fold((0.0_f64, 0.0_f64), |(top, next), &value| (top.max(value), next.max(top.min(value)))).1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn integrate(integrand: impl Fn(f64) -> f64) -> Result<Integral, Fault> {
        let mut integral = Integral::new(1, Accuracy { relative: 1e-9, budget: 20_000 });
        integral.push(&[], integrand).map(|()| integral)
    }

    #[test]
    fn it_reads_and_inverts_a_smooth_integral() {
        let integral = integrate(|x| (5.0 * x).exp()).unwrap();
        for step in 0..=100 {
            let x = step as f64 / 100.0;
            let exact = ((5.0 * x).exp() - 1.0) / 5.0;
            assert!((integral.at(0, x).0 - exact).abs() < 1e-9);
            assert!((integral.invert(exact, None).1 - x).abs() < 1e-9);
        }
    }

    #[test]
    fn jumps_kinks_and_mild_poles_match_their_closed_forms() {
        let mut random = fastrand::Rng::with_seed(2);
        for at in (0..50).map(|_| random.f64()).chain([0.0, 0.5, 1.0]) {
            let total = |integrand: &dyn Fn(f64) -> f64| integrate(integrand).unwrap().total();
            assert!((total(&|x| if x < at { 1.0 } else { 3.0 }) - (3.0 - 2.0 * at)).abs() < 1e-8);
            assert!((total(&|x| (x - at).abs()) - (at * at - at + 0.5)).abs() < 1e-8);
            let pole = total(&|x| (x - at).abs().powf(-0.5));
            assert!((pole - 2.0 * (at.sqrt() + (1.0 - at).sqrt())).abs() < 1e-7, "{at}: {pole}");
        }
    }

    #[test]
    fn endless_and_restless_integrands_are_refused() {
        for at in [0.0, 0.37, 0.5, 1.0] {
            let Err(Fault::Diverges(found)) = integrate(|x| 1.0 / (x - at).abs()) else { panic!("{at}") };
            assert!((found - at).abs() < 1e-6);
        }
        assert!(matches!(integrate(|_| f64::INFINITY), Err(Fault::Diverges(_))));
        assert!(matches!(integrate(|x| 2.0 + (1e8 * x).sin()), Err(Fault::Restless(_))));
        assert!(matches!(integrate(|x| 0.5 - x), Err(Fault::Invalid(_))));
    }
}
