//! Expressions in motion files, parsed once by `exmex`.

use crate::{
    error::{Error, Result, suggestion},
    limits, portable,
};
use exmex::{BinOp, Express, FlatEx, FloatOpsFactory, MakeOperators, Operator};

pub(super) const TIME_NAMES: &[&str] = &["t"];
pub(super) const PLACE_NAMES: &[&str] =
    &["progress", "distance", "length", "curvature", "slope", "scale", "x", "y", "z"];

const CONSTANTS: [(&str, f64); 3] =
    [("pi", std::f64::consts::PI), ("tau", std::f64::consts::TAU), ("e", std::f64::consts::E)];
const OF_ONE: &[&str] = &[
    "abs", "sqrt", "cbrt", "exp", "ln", "log", "log2", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "sinh",
    "cosh", "tanh", "floor", "ceil", "round", "trunc", "fract", "signum",
];
const OF_TWO: &[&str] = &["min", "max", "pow", "mod", "atan2"];

type OfOne = fn(f64) -> f64;
type OfTwo = fn(f64, f64) -> f64;

/// These take the place of `exmex`'s own, which are the platform's.
const PORTABLE_OF_ONE: [(&str, OfOne); 15] = [
    ("cbrt", portable::cbrt),
    ("exp", portable::exp),
    ("ln", portable::ln),
    ("log", portable::ln),
    ("log2", portable::log2),
    ("log10", portable::log10),
    ("sin", portable::sin),
    ("cos", portable::cos),
    ("tan", portable::tan),
    ("asin", portable::asin),
    ("acos", portable::acos),
    ("atan", portable::atan),
    ("sinh", portable::sinh),
    ("cosh", portable::cosh),
    ("tanh", portable::tanh),
];
const PORTABLE_OF_TWO: [(&str, OfTwo); 3] =
    [("^", portable::powf), ("pow", portable::powf), ("atan2", portable::atan2)];

#[derive(Clone, Debug, PartialEq)]
struct Operators;

impl MakeOperators<f64> for Operators {
    fn make<'a>() -> Vec<Operator<'a, f64>> {
        let binary = |name, apply| Operator::make_bin(name, BinOp { apply, prio: 0, is_commutative: false });
        let mut operators = vec![binary("mod", f64::rem_euclid as fn(f64, f64) -> f64)];
        operators.extend(PORTABLE_OF_TWO.map(|(name, apply)| binary(name, apply)));
        operators.extend(PORTABLE_OF_ONE.map(|(name, apply)| Operator::make_unary(name, apply)));
        let mut others = FloatOpsFactory::<f64>::make();
        others.retain(|other| operators.iter().all(|own| own.repr() != other.repr()));
        others.extend(operators);
        others
    }
}

/// A parsed expression.
pub(super) struct Formula {
    expression: FlatEx<f64, Operators>,
    /// For each of the expression's variables, its index among the known names.
    variables: Vec<usize>,
}

impl Formula {
    pub fn parse(text: &str, names: &'static [&'static str]) -> Result<Self> {
        let length = text.chars().count();
        if length > limits::FORMULA_CHARACTERS {
            let most = limits::FORMULA_CHARACTERS;
            return Err(Error::new(format!(
                "the formula has {length} characters, and the limit is {most}; shorten it"
            )));
        }
        let mut speller = Speller { whole: text, rest: text, names, depth: 0 };
        let spelt = speller.sum()?;
        if !speller.rest.trim().is_empty() {
            return Err(speller.expected("an operator (+ - * / ^) or the end"));
        }
        let expression = FlatEx::<f64, Operators>::parse(&spelt)
            .map_err(|error| Error::new(format!("the formula cannot be read: {}", error.msg())))?;
        let index = |variable: &String| names.iter().position(|name| name == variable);
        Ok(Self { variables: expression.var_names().iter().filter_map(index).collect(), expression })
    }

    /// The value, given one for each of the names that it was parsed with.
    pub fn evaluate(&self, values: &[f64]) -> f64 {
        let mut used = [0.0; PLACE_NAMES.len()];
        used.iter_mut().zip(&self.variables).for_each(|(used, &index)| *used = values[index]);
        self.expression.eval(&used[..self.variables.len()]).unwrap_or(f64::NAN)
    }
}

/// Spells a formula out with every grouping explicit, and checks its names.
///
/// Alone, `exmex` reads `-x^2` as `(-x)^2` and `2^3^2` from the left, and has no `1e-3`.
struct Speller<'a> {
    whole: &'a str,
    rest: &'a str,
    names: &'static [&'static str],
    depth: usize,
}

impl Speller<'_> {
    fn take(&mut self, symbols: &[char]) -> Option<char> {
        self.rest = self.rest.trim_start();
        let symbol = self.rest.chars().next().filter(|symbol| symbols.contains(symbol))?;
        self.rest = &self.rest[symbol.len_utf8()..];
        Some(symbol)
    }

    fn demand(&mut self, symbol: char) -> Result<()> {
        self.take(&[symbol]).map(drop).ok_or_else(|| self.expected(&format!("`{symbol}`")))
    }

    fn expected(&self, wanted: &str) -> Error {
        let rest = self.rest.trim_start();
        let position = self.whole.chars().count() - rest.chars().count() + 1;
        Error::new(match rest.chars().next() {
            Some(found) => format!("the formula has `{found}` at character {position}, where it needs {wanted}"),
            None => format!("the formula ends where it needs {wanted}"),
        })
    }

    fn chain(&mut self, operators: &[char], operand: fn(&mut Self) -> Result<String>) -> Result<String> {
        let mut spelt = operand(self)?;
        while let Some(operator) = self.take(operators) {
            spelt = format!("({spelt}{operator}{})", operand(self)?);
        }
        Ok(spelt)
    }

    fn sum(&mut self) -> Result<String> {
        self.chain(&['+', '-'], |speller| speller.chain(&['*', '/'], Self::signed))
    }

    fn signed(&mut self) -> Result<String> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(Error::new(format!("the formula is nested more than {} deep; flatten it", limits::NESTING)));
        }
        let spelt = match self.take(&['+', '-']) {
            Some(sign) => format!("(0{sign}{})", self.signed()?),
            None => {
                let base = self.atom()?;
                if self.take(&['^']).is_some() { format!("({base}^{})", self.signed()?) } else { base }
            }
        };
        self.depth -= 1;
        Ok(spelt)
    }

    fn atom(&mut self) -> Result<String> {
        if self.take(&['(']).is_some() {
            let inner = self.sum()?;
            return self.demand(')').map(|()| inner);
        }
        let rest = self.rest;
        if rest.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
            let run = rest.find(|next: char| !next.is_ascii_digit() && !".eE+-".contains(next)).unwrap_or(rest.len());
            let longest = (1..=run).rev().find_map(|end| Some((end, rest[..end].parse::<f64>().ok()?)));
            let (end, number) =
                longest.filter(|(_, number)| number.is_finite()).ok_or_else(|| self.expected("a finite number"))?;
            self.rest = &rest[end..];
            return Ok(number.to_string());
        }
        let name = &rest[..rest.find(|next: char| !next.is_alphanumeric() && next != '_').unwrap_or(rest.len())];
        if name.is_empty() {
            return Err(self.expected("a number, a name or `(`"));
        }
        self.rest = &rest[name.len()..];
        self.named(name)
    }

    fn named(&mut self, name: &str) -> Result<String> {
        if self.names.contains(&name) {
            return Ok(format!("{{{name}}}"));
        }
        if let Some((_, value)) = CONSTANTS.iter().find(|constant| constant.0.eq_ignore_ascii_case(name)) {
            return Ok(value.to_string());
        }
        let arguments = match name {
            "clamp" => 3,
            _ if OF_TWO.contains(&name) => 2,
            _ if OF_ONE.contains(&name) => 1,
            _ => return Err(self.unknown(name)),
        };
        let mut given = Vec::new();
        for opener in ['(', ',', ','].into_iter().take(arguments) {
            self.demand(opener)?;
            given.push(self.sum()?);
        }
        self.demand(')')?;
        Ok(match &given[..] {
            [value, low, high] => format!("(({value} max {low}) min {high})"),
            [left, right] => format!("({left} {name} {right})"),
            _ => format!("({name}({}))", given.concat()),
        })
    }

    fn unknown(&self, name: &str) -> Error {
        let values: Vec<&str> = self.names.iter().copied().chain(CONSTANTS.map(|constant| constant.0)).collect();
        let functions = [OF_ONE, OF_TWO, &["clamp"]].concat();
        Error::new(format!(
            "the formula has the unknown name `{name}`;{} the known names are {}, and the functions {}",
            suggestion(name, &[&values[..], &functions].concat()),
            values.join(", "),
            functions.join(", ")
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A random expression in `t`, with no more brackets than school rules need: its text, value and binding strength.
    fn random_expression(random: &mut fastrand::Rng, t: f64, depth: u32) -> (String, f64, u8) {
        let choice = if depth == 0 { random.u8(0..3) } else { random.u8(0..13) };
        let mut operand = |at_least: u8| {
            let (text, value, binding) = random_expression(random, t, depth - 1);
            (if binding < at_least { format!("({text})") } else { text }, value)
        };
        let mut binary = |sign: &str, binding: u8, apply: fn(f64, f64) -> f64| {
            let ((left, a), (right, b)) = (operand(binding), operand(binding + 1));
            (format!("{left} {sign} {right}"), apply(a, b), binding)
        };
        match choice {
            0 => ("t".into(), t, 5),
            1 => ("25e-1".into(), 2.5, 5),
            2 => ("pi".into(), std::f64::consts::PI, 5),
            3 => binary("+", 1, |a, b| a + b),
            4 => binary("-", 1, |a, b| a - b),
            5 => binary("*", 2, |a, b| a * b),
            6 => binary("/", 2, |a, b| a / b),
            7 => {
                let (text, value) = operand(3);
                (format!("-{text}"), -value, 3)
            }
            8 => {
                let (text, value) = operand(5);
                (format!("{text}^2"), value * value, 4)
            }
            9 | 10 => {
                let (text, value) = operand(0);
                if choice == 9 {
                    (format!("cos({text})"), value.cos(), 5)
                } else {
                    (format!("abs({text})"), value.abs(), 5)
                }
            }
            _ => {
                let ((left, a), (right, b)) = (operand(0), operand(0));
                let (name, value) = if choice == 11 { ("min", a.min(b)) } else { ("max", a.max(b)) };
                (format!("{name}({left}, {right})"), value, 5)
            }
        }
    }

    #[test]
    fn random_formulas_follow_school_rules() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..3000 {
            let (text, expected, _) = random_expression(&mut random, 0.37, 4);
            let value = Formula::parse(&text, TIME_NAMES).unwrap().evaluate(&[0.37]);
            if expected.abs() < 1e9 && !text.contains("/ (") {
                assert!((value - expected).abs() <= 1e-9 * expected.abs().max(1.0), "{text}: {value}, not {expected}");
            }
        }
    }

    #[test]
    fn every_listed_function_and_the_longest_formula_can_be_used() {
        let value = |text: &str| Formula::parse(text, TIME_NAMES).unwrap().evaluate(&[0.5]);
        OF_ONE.iter().for_each(|name| assert!(value(&format!("{name}(t)")).is_finite(), "{name}"));
        OF_TWO.iter().for_each(|name| assert!(value(&format!("{name}(t, 2)")).is_finite(), "{name}"));
        assert_eq!(value("2^3^2 + clamp(7, t, 2) + log2(8) + mod(-t, 2) + pow(4, t) + 2^-1"), 521.0);
        assert_eq!(value(&vec!["t"; 500].join("+")), 250.0);
    }

    #[test]
    fn faults_say_where_and_what_is_needed() {
        let fault = |text: &str| Formula::parse(text, PLACE_NAMES).err().unwrap().to_string();
        assert!(fault("1 / curveture").contains("did you mean `curvature`?"));
        assert!(fault("1 / t").contains("progress, distance"));
        assert!(fault("2 x").contains("character 3"));
        assert!(fault("min(1)").contains("needs `,`"));
        assert!(fault("").contains("ends where"));
        assert!(fault(&"(".repeat(900)).contains("nested"));
    }
}
