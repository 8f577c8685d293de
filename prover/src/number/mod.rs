//! The number to decide: its value, its form and its names.

pub(crate) mod evaluate;
pub(crate) mod family;
mod recognise;

use std::fmt;
use std::str::FromStr;

use pomcert_format::formula::{self, Expr};
use pomcert_format::{Certificate, limits};
use rug::Integer;

use crate::Error;
use crate::math::bytes::sha256;
use crate::math::quadratic::Term;
use crate::ring::{Ring, RingOptions, ring_for, ring_modulo};
use crate::verdict::abbreviate;
use family::Family;

use evaluate::{compute, evaluate};
pub(crate) use recognise::kummer_shape;

/// A longer name would not fit a line of output, or a file name.
const LONGEST_NAME: usize = 60;

/// An integer of at least 2, parsed from any spelling that `pomprove prove` takes.
///
/// ```
/// let number: pomprove::Number = "524087".parse()?;
/// assert_eq!(number.to_string(), "J(17)");
/// assert_eq!(number.formula(), Some("2^(17+2)+2*V(1,2,17)+1"));
/// # Ok::<(), pomprove::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Number {
    value: Integer,
    form: Form,
    formula: Option<String>,
    /// What was typed, where no formula reads like it.
    spelling: Option<String>,
}

/// The shape that decides which test a number gets.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    /// Norm(1 + γwᵏ).
    Cm(Term),
    /// h·2ⁿ − 1, with h odd and small enough for a Pomerance proof.
    Riesel { h: Integer, n: u32 },
    /// 4m²5ⁿ − 1.
    Kummer { m: Integer, n: u32 },
    /// None of these.
    Plain,
}

impl Form {
    fn formula(&self) -> Option<String> {
        match self {
            Self::Cm(term) => Some(Family::of(term.sequence).term_formula(term)),
            Self::Riesel { h, n } if *h == 1 => Some(format!("2^{n}-1")),
            Self::Riesel { h, n } => Some(format!("{h}*2^{n}-1")),
            Self::Kummer { m, n } => Some(format!("{}*5^{n}-1", m.clone().square() * 4u32)),
            Self::Plain => None,
        }
    }
}

fn too_large() -> Error {
    Error::Input(format!(
        "the number is over the limit of {} bits",
        limits::MAX_BITS
    ))
}

/// The index as a word, unless a term of about multiplier·baseᵏ is sure to be over the limit.
fn index(k: u64, multiplier: &Integer, base: i32) -> Result<u32, Error> {
    let bits = multiplier.to_f64().log2() + k as f64 * f64::from(base).log2();
    let fits = bits.max(k as f64) <= limits::MAX_BITS as f64;
    fits.then_some(k as u32).ok_or_else(too_large)
}

impl Number {
    /// The integer.
    pub fn value(&self) -> &Integer {
        &self.value
    }

    /// The formula that its certificate will carry.
    pub fn formula(&self) -> Option<&str> {
        self.formula.as_deref()
    }

    /// A family's formula is preferred to the typed one, so that all spellings of a member give
    /// the same certificate, unless a long multiplier makes it the less tidy.
    fn new(value: Integer, form: Form, typed: Option<String>) -> Result<Self, Error> {
        if value < 2 {
            let value = abbreviate(&value);
            return Err(Error::Input(format!(
                "{value} is neither prime nor composite: the number must be at least 2"
            )));
        }
        if u64::from(value.significant_bits()) > limits::MAX_BITS {
            return Err(too_large());
        }
        let formulas = form.formula().into_iter().chain(typed);
        let formula = formulas
            .filter(|text| text.len() <= limits::MAX_TEXT_BYTES && formula::parse(text).is_ok())
            .min_by_key(|text| text.len().max(LONGEST_NAME));
        Ok(Self {
            value,
            form,
            formula,
            spelling: None,
        })
    }

    /// The term of a family with index k.
    pub(crate) fn of_family(family: Family, k: u64) -> Result<Self, Error> {
        let k = index(k, &family.sequence.gamma_norm(), family.sequence.order.norm)?;
        let term = family.sequence.term(k);
        Self::new(term.n.clone(), Form::Cm(term), None)
    }

    /// 4m²5ⁿ − 1.
    pub(crate) fn kummer(m: u64, n: u64) -> Result<Self, Error> {
        let m = Integer::from(m);
        let multiplier = m.clone().square() * 4u32;
        let n = index(n, &multiplier, 5)?;
        let value = Integer::from(Integer::u_pow_u(5, n)) * multiplier - 1u32;
        Self::new(value, Form::Kummer { m, n }, None)
    }

    /// A number known by its value, and perhaps by an expression for it.
    pub(crate) fn of_value(value: Integer, typed: Option<String>) -> Result<Self, Error> {
        let in_range = value > 2 && u64::from(value.significant_bits()) <= limits::MAX_BITS;
        let form = if in_range {
            recognise::recognise(&value)
        } else {
            Form::Plain
        };
        Self::new(value, form, typed)
    }

    /// The number of a certificate. Its formula may show a form that its value alone does not.
    pub(crate) fn of_certificate(certificate: &Certificate) -> Result<Self, Error> {
        let value = crate::math::bytes::integer(&certificate.n);
        let tree = certificate
            .formula
            .as_deref()
            .map(formula::parse)
            .and_then(Result::ok);
        if tree
            .as_ref()
            .is_some_and(|tree| evaluate(tree).as_ref() != Some(&value))
        {
            return Err(Error::Input(
                "the certificate is not a proof: its formula does not equal n".into(),
            ));
        }
        match tree.and_then(|tree| recognise::by_formula(&tree, &value)) {
            Some(term) => Self::new(value, Form::Cm(term), None),
            None => Self::of_value(value, certificate.formula.clone()),
        }
    }

    pub(crate) fn form(&self) -> &Form {
        &self.form
    }

    /// The fastest ring modulo this number.
    pub(crate) fn ring(&self, options: &RingOptions) -> Box<dyn Ring> {
        match &self.form {
            Form::Cm(term) => ring_for(term, options),
            _ => ring_modulo(&self.value, options),
        }
    }

    /// How many decimal digits it has.
    pub(crate) fn digits(&self) -> usize {
        self.value.to_string().len()
    }

    /// Its name and, where that says more, its formula.
    pub(crate) fn with_formula(&self) -> String {
        match (&self.form, self.formula()) {
            (Form::Cm(_) | Form::Kummer { .. }, Some(formula)) if formula.len() < 200 => {
                format!("{self} = {formula}")
            }
            _ => self.to_string(),
        }
    }

    /// The start of the names of its files: `J1129`, `cm-7_6_0_22`, `M521`, `N101`.
    pub(crate) fn file_stem(&self) -> String {
        let stem = match &self.form {
            Form::Cm(_) => self.to_string().replace(['(', ')'], "").replace(',', "_"),
            Form::Riesel { h, n } if *h == 1 => format!("M{n}"),
            Form::Riesel { h, n } => format!("riesel{h}_{n}"),
            Form::Kummer { m, n } => format!("kummer{m}_{n}"),
            Form::Plain => format!("N{}", self.value),
        };
        if stem.len() <= LONGEST_NAME {
            return stem;
        }
        format!(
            "N{}digits_{:.16}",
            self.digits(),
            sha256(self.value.to_string())
        )
    }
}

impl fmt::Display for Number {
    /// The name in its family, or else a short spelling or formula, or else the digits.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let own = self
            .spelling
            .as_deref()
            .filter(|_| matches!(self.form, Form::Plain));
        match (&self.form, own.or(self.formula())) {
            (Form::Cm(term), _) => f.write_str(&Family::of(term.sequence).term_name(term.k)),
            (Form::Kummer { m, n }, _) => write!(f, "kummer({},{n})", abbreviate(m)),
            (_, Some(formula)) if formula.len() <= LONGEST_NAME => f.write_str(formula),
            _ => f.write_str(&abbreviate(&self.value)),
        }
    }
}

impl FromStr for Number {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let unreadable = |cause: &dyn fmt::Display| {
            let shown: String = text.chars().take(LONGEST_NAME).collect();
            let more = if shown.len() < text.len() { "..." } else { "" };
            Error::Input(format!("cannot read the number {shown:?}{more}: {cause}"))
        };
        let spelling =
            formula::parse_spelling(text, compute).map_err(|error| unreadable(&error))?;
        match spelling.number {
            formula::Number::J(k) => Self::of_family(family::J, k),
            formula::Number::F(k) => Self::of_family(family::F, k),
            formula::Number::Cm { d, a, b, k } => Self::of_family(Family::cm(d, a, b)?, k),
            formula::Number::Kummer { m, n } => Self::kummer(m, n),
            formula::Number::Expr(tree) => {
                let value = evaluate(&tree).ok_or_else(|| unreadable(&"it has no value"))?;
                let tidy = !spelling.computed && !matches!(tree, Expr::Literal { .. });
                let number = Self::of_value(value, tidy.then(|| tree.to_string()))?;
                let spelling = spelling
                    .rewritten
                    .then(|| text.split_whitespace().collect());
                Ok(Self { spelling, ..number })
            }
        }
    }
}
