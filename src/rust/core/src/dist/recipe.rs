//! Builds a distribution from the name of its family and a flat list of parameters.

use super::marginal::Marginal;
use super::multivariate::{Dirichlet, Elliptical, Wishart};
use super::table::Table;
use super::truncated::Truncated;
use super::{Distribution, Family, Method};
use crate::{Error, Result};

/// How many masses the tables of one distribution may hold: unasked, and for a method that needs
/// one.
const TABLE_LIMITS: [usize; 2] = [1 << 13, 1 << 20];

/// The parameters come in their canonical order. For a univariate family each has a value for
/// every component, and if it is `truncated` the lower and then the upper ends follow likewise.
#[derive(Clone, Copy)]
pub struct Recipe {
    kind: Kind,
    pub size: usize,
    pub truncated: bool,
    pub method: Method,
}

#[derive(Clone, Copy)]
enum Kind {
    Univariate(Family),
    Discrete,
    Mvnorm,
    Mvt,
    Dirichlet,
    Wishart,
}

impl Recipe {
    pub fn new(family: &str, size: usize, truncated: bool, method: Method) -> Result<Self> {
        let unknown = || Error::malformed(format!("no family `{family}` of size {size}"));
        let kind = match family {
            _ if size == 0 => return Err(unknown()),
            "discrete" => Kind::Discrete,
            "mvnorm" => Kind::Mvnorm,
            "mvt" => Kind::Mvt,
            "dirichlet" => Kind::Dirichlet,
            "wishart" => Kind::Wishart,
            _ => Kind::Univariate(Family::from_name(family).ok_or_else(unknown)?),
        };
        Ok(Self { kind, size, truncated, method })
    }

    /// The family, if the components are its plain members.
    pub fn plain_family(self) -> Option<Family> {
        match self.kind {
            Kind::Univariate(family) if !self.truncated => Some(family),
            _ => None,
        }
    }

    /// With `tables`, a discrete family spends some time now to make many draws faster.
    pub fn build(self, values: &[f64], tables: bool) -> Result<Box<dyn Distribution>> {
        fn boxed(made: Option<impl Distribution + 'static>) -> Option<Box<dyn Distribution>> {
            made.map(|made| Box::new(made) as _)
        }
        let (size, method) = (self.size, self.method);
        let made = match self.kind {
            Kind::Univariate(family) => boxed(self.components(family, values, tables)?),
            Kind::Discrete => boxed(self.table(values).map(|table| (table, method))),
            Kind::Mvnorm => boxed(
                values
                    .split_at_checked(size)
                    .and_then(|(mean, sigma)| Elliptical::new(mean, sigma, f64::INFINITY, method)),
            ),
            Kind::Mvt => boxed(values.split_last().and_then(|(&df, rest)| {
                Elliptical::new(rest.get(..size)?, &rest[size..], df, method)
            })),
            Kind::Dirichlet => boxed(Dirichlet::new(values)),
            Kind::Wishart => {
                boxed(values.split_first().and_then(|(&df, sigma)| Wishart::new(df, sigma)))
            }
        };
        made.filter(|made| made.size() == size).ok_or_else(|| invalid_parameters(values))
    }

    /// From the values, as many weights, and the two ends if truncated.
    fn table(self, values: &[f64]) -> Option<Table> {
        let (listed, ends) = match values.split_last_chunk() {
            Some((listed, &[from, to])) if self.truncated => (listed, from..=to),
            _ => (values, f64::NEG_INFINITY..=f64::INFINITY),
        };
        let (values, weights) = listed.split_at(listed.len() / 2);
        let pairs = values.iter().copied().zip(weights.iter().copied());
        Table::new(pairs.filter(|(value, _)| value.is_nan() || ends.contains(value)).collect())
    }

    fn components(
        self,
        family: Family,
        values: &[f64],
        tables: bool,
    ) -> Result<Option<Vec<Marginal>>> {
        let arity = family.arity();
        if Some(values.len()) != self.size.checked_mul(arity + 2 * usize::from(self.truncated)) {
            return Ok(None);
        }
        let needs_table = matches!(self.method, Method::Search | Method::Mode | Method::Alias);
        let limit = TABLE_LIMITS[usize::from(needs_table)] / self.size;
        let mut components = Vec::with_capacity(self.size);
        for j in 0..self.size {
            let value = |k: usize| values[k * self.size + j];
            let p = [0, 1, 2].map(|k| if k < arity { value(k) } else { 0.0 });
            if family.support(&p).0.is_nan() {
                return Ok(None);
            }
            let cut = self.truncated.then(|| {
                let ends = [value(arity), value(arity + 1)];
                Truncated::new(family, p, ends[0], ends[1]).ok_or_else(|| empty_interval(ends))
            });
            let mut marginal = Marginal::new(family, p, cut.transpose()?, self.method);
            let listed = tables && family.is_discrete() && limit > 1 && marginal.tabulate(limit);
            if needs_table && !listed {
                let message = "This method lists the probability of every value, and the \
                               distribution spreads over too many. Use method = \"auto\".";
                return Err(Error::new("method", message));
            }
            components.push(marginal);
        }
        Ok(Some(components))
    }
}

fn invalid_parameters(values: &[f64]) -> Error {
    Error::new("parameters", "The family has no member with the parameters {parameters}.")
        .with("parameters", values)
}

fn empty_interval(ends: [f64; 2]) -> Error {
    let message = "The distribution has no probability within `truncate` = {truncate}. Widen the \
                   interval, or check the parameters.";
    Error::new("argument", message).with("truncate", &ends)
}
