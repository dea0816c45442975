//! Reading the lists that R passes, without copying their vectors.

use crate::jump::protect;
use crate::value::{INTEGER, REAL};
use cqrrs_core::{Data, Error, Result};
use extendr_api::{AsTypedSlice, Attributes, Conversions, GetSexp, Rinternals, Robj};

/// The elements of a named R list.
pub struct Fields(Vec<(&'static str, Robj)>);

fn malformed(name: &str) -> Error {
    Error::Invalid(format!("The field `{name}` is missing or has the wrong type."))
}

/// R writes out a vector such as a sequence only when it is first read, and that can fail.
fn expand(value: &Robj) -> Result<()> {
    let is_real = value.is_real();
    if (is_real || value.is_integer()) && value.is_altrep() {
        // SAFETY: the closure owns nothing, and `value` is a vector of the type that is read.
        let read = || unsafe {
            if is_real {
                REAL(value.get());
            } else {
                INTEGER(value.get());
            }
            value.get()
        };
        unsafe { protect(read) }?;
    }
    Ok(())
}

impl Fields {
    pub fn of(list: &Robj) -> Result<Self> {
        let list = list
            .as_list()
            .filter(|list| list.values().len() == 0 || list.has_names())
            .ok_or_else(|| malformed("list"))?;
        let fields: Vec<_> = list.iter().collect();
        fields.iter().try_for_each(|field| expand(&field.1))?;
        Ok(Self(fields))
    }

    fn get(&self, name: &str) -> Option<&Robj> {
        self.0.iter().find(|field| field.0 == name).map(|field| &field.1)
    }

    /// A double vector; empty if the field is absent or `NULL`.
    pub fn numbers(&self, name: &str) -> Result<&[f64]> {
        match self.get(name).filter(|value| extendr_api::Length::len(*value) > 0) {
            Some(value) => value.as_typed_slice().ok_or_else(|| malformed(name)),
            None => Ok(&[]),
        }
    }

    /// Positions that R counts from one.
    pub fn indices(&self, name: &str) -> Result<Vec<usize>> {
        Ok(self.numbers(name)?.iter().map(|&position| (position - 1.0) as usize).collect())
    }

    /// A list of named lists; empty if the field is absent.
    pub fn lists(&self, name: &str) -> Result<Vec<Self>> {
        let list = self.get(name).and_then(Robj::as_list);
        list.iter().flat_map(|list| list.values()).map(|entry| Self::of(&entry)).collect()
    }

    /// A named list within this one.
    pub fn part(&self, name: &str) -> Result<Self> {
        Self::of(self.get(name).ok_or_else(|| malformed(name))?)
    }

    pub fn optional(&self, name: &str) -> Result<Option<f64>> {
        Ok(self.numbers(name)?.first().copied())
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        self.optional(name)?.ok_or_else(|| malformed(name))
    }

    pub fn count(&self, name: &str) -> Result<usize> {
        Ok(self.number(name)? as usize)
    }

    pub fn array<const N: usize>(&self, name: &str) -> Result<[f64; N]> {
        self.numbers(name)?.try_into().map_err(|_| malformed(name))
    }

    /// False if the field is absent.
    pub fn flag(&self, name: &str) -> Result<bool> {
        Ok(self.optional(name)?.is_some_and(|value| value != 0.0))
    }

    /// The entry of `options` that the string in the field names.
    pub fn choice<T: Copy>(&self, name: &str, options: &[(&str, T)]) -> Result<T> {
        let text = self.get(name).and_then(Robj::as_str);
        options
            .iter()
            .find(|option| Some(option.0) == text)
            .map(|option| option.1)
            .ok_or_else(|| malformed(name))
    }

    /// The entries of a list, or the columns of a matrix with `rows` rows.
    pub fn columns(&self, name: &str, rows: usize) -> Result<Vec<&[f64]>> {
        let Some(list) = self.get(name).and_then(Robj::as_list) else {
            return Ok(self.numbers(name)?.chunks(rows.max(1)).collect());
        };
        let borrow = |column: Robj| {
            expand(&column)?;
            let values: &[f64] = column.as_typed_slice().ok_or_else(|| malformed(name))?;
            // SAFETY: the list, which these fields hold, keeps its entries alive.
            Ok(unsafe { std::slice::from_raw_parts(values.as_ptr(), values.len()) })
        };
        list.values().map(borrow).collect()
    }

    /// A list of integer vectors of positions that R counts from one; empty if the field is absent.
    fn codes(&self, name: &str) -> Result<Vec<Vec<u32>>> {
        let from_zero = |codes: &[u32]| codes.iter().map(|code| code.wrapping_sub(1)).collect();
        Ok(self.positions(name)?.into_iter().map(from_zero).collect())
    }

    /// A list of integer vectors of positions that count from zero, or of `NULL`s; empty if the field is absent.
    pub fn positions(&self, name: &str) -> Result<Vec<&[u32]>> {
        let borrow = |codes: Robj| {
            expand(&codes)?;
            let codes: &[i32] =
                if codes.is_null() { &[] } else { codes.as_typed_slice().ok_or_else(|| malformed(name))? };
            // SAFETY: the list, which these fields hold, keeps its entries alive, and any bits are a `u32`.
            Ok(unsafe { std::slice::from_raw_parts(codes.as_ptr().cast(), codes.len()) })
        };
        self.get(name).and_then(Robj::as_list).iter().flat_map(|list| list.values()).map(borrow).collect()
    }

    /// Calls `body` with the data set that these fields hold.
    pub fn with_data<T>(&self, body: impl FnOnce(Data<'_>) -> Result<T>) -> Result<T> {
        let (y, factors) = (self.numbers("y")?, self.codes("factors")?);
        body(Data {
            x: &self.columns("x", y.len())?,
            codes: &self.positions("codes")?,
            factors: &factors.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            y,
            lower: self.numbers("left")?,
            upper: self.numbers("right")?,
            weights: self.numbers("weights")?,
        })
    }
}
