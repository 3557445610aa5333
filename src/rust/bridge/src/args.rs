//! Typed access to a named R list. R has already checked what the user gave, so a mismatch here
//! means an altered object.

use buffon_core::{Error, Result};
use extendr_api::prelude::{Attributes, Conversions, Robj};

/// A named list whose `NULL` entries count as absent.
#[derive(Clone)]
pub struct Args {
    fields: Vec<(&'static str, Robj)>,
}

fn wrong(name: &str, kind: &str) -> Error {
    Error::malformed(format!("`{name}` is not {kind}"))
}

impl Args {
    pub fn new(list: &Robj) -> Result<Self> {
        let values = list.as_list().ok_or_else(|| Error::malformed("a list is missing"))?;
        let names = list.names().into_iter().flatten();
        let present = |(_, value): &(&str, Robj)| !extendr_api::Rinternals::is_null(value);
        Ok(Self { fields: names.zip(values.values()).filter(present).collect() })
    }

    pub fn has(&self, name: &str) -> bool {
        self.fields.iter().any(|(field, _)| *field == name)
    }

    /// `read(self, name)` if the entry is present: `args.optional("M", Args::number)`.
    pub fn optional<'a, T>(
        &'a self,
        name: &str,
        read: impl FnOnce(&'a Self, &str) -> Result<T>,
    ) -> Result<Option<T>> {
        self.has(name).then(|| read(self, name)).transpose()
    }

    pub fn object(&self, name: &str) -> Result<&Robj> {
        let found = self.fields.iter().find(|(field, _)| *field == name);
        found.map(|(_, value)| value).ok_or_else(|| wrong(name, "there"))
    }

    /// A double vector, borrowed from R. Coerce integers on the R side.
    pub fn numbers(&self, name: &str) -> Result<&[f64]> {
        let value = self.object(name)?;
        value.as_real_slice().ok_or_else(|| wrong(name, "a vector of doubles"))
    }

    /// One double or integer.
    pub fn number(&self, name: &str) -> Result<f64> {
        let value = self.object(name)?;
        match value.as_real_slice() {
            Some(&[number]) => Ok(number),
            _ => value.as_integer().map(f64::from).ok_or_else(|| wrong(name, "one number")),
        }
    }

    /// Whole numbers that are not negative, from doubles or integers.
    pub fn counts(&self, name: &str) -> Result<Vec<usize>> {
        let whole =
            |x: f64| (x >= 0.0 && x <= 2f64.powi(53) && x.fract() == 0.0).then_some(x as usize);
        let counts: Option<_> = match self.object(name)?.as_integer_slice() {
            Some(integers) => integers.iter().map(|&i| usize::try_from(i).ok()).collect(),
            None => self.numbers(name)?.iter().map(|&x| whole(x)).collect(),
        };
        counts.ok_or_else(|| wrong(name, "whole numbers"))
    }

    pub fn count(&self, name: &str) -> Result<usize> {
        match self.counts(name)?[..] {
            [count] => Ok(count),
            _ => Err(wrong(name, "one whole number")),
        }
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        self.object(name)?.as_bool().ok_or_else(|| wrong(name, "TRUE or FALSE"))
    }

    pub fn text(&self, name: &str) -> Result<&str> {
        self.object(name)?.as_str().ok_or_else(|| wrong(name, "one string"))
    }

    /// A nested named list.
    pub fn list(&self, name: &str) -> Result<Self> {
        Self::new(self.object(name)?)
    }

    /// The elements of a nested list, whatever they are.
    pub fn objects(&self, name: &str) -> Result<Vec<Robj>> {
        let list = self.object(name)?.as_list().ok_or_else(|| wrong(name, "a list"))?;
        Ok(list.values().collect())
    }

    /// A nested list of named lists.
    pub fn lists(&self, name: &str) -> Result<Vec<Self>> {
        self.objects(name)?.iter().map(Self::new).collect()
    }
}
