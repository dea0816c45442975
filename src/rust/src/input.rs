//! Reading the lists that R passes, without copying their vectors.
//!
//! A list must hold exactly the fields that its routine reads, so that a misspelt one is an error. A field that has no
//! value in this call is given as `NULL`.

use crate::jump::protect;
use crate::value::{INTEGER, REAL};
use cqrrs_core::{Data, Error, Result};
use extendr_api::{AsTypedSlice, Attributes, Conversions, GetSexp, Rinternals, Robj};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

struct Field {
    name: &'static str,
    value: Robj,
    is_read: Cell<bool>,
}

/// The elements of a named R list.
pub struct Fields {
    own: Vec<Rc<Field>>,
    /// Those of the outermost list, and of each list within it that has been opened.
    all: Rc<RefCell<Vec<Rc<Field>>>>,
}

fn refusal(name: &str, fault: &str) -> Error {
    Error::Invalid(format!("The field `{name}` {fault}."))
}

fn malformed(name: &str) -> Error {
    refusal(name, "has the wrong type, length or value")
}

/// The entry of `options` that the string `value`, which is called `name`, names.
pub fn choose<T: Copy>(value: &Robj, name: &str, options: &[(&str, T)]) -> Result<T> {
    let chosen = options.iter().find(|option| Some(option.0) == value.as_str());
    chosen.map(|option| option.1).ok_or_else(|| malformed(name))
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
        Self::within(list, "list", Rc::default())
    }

    fn within(list: &Robj, name: &str, all: Rc<RefCell<Vec<Rc<Field>>>>) -> Result<Self> {
        let list = list
            .as_list()
            .filter(|list| list.values().len() == 0 || list.has_names())
            .ok_or_else(|| malformed(name))?;
        let field = |(name, value)| Rc::new(Field { name, value, is_read: Cell::new(false) });
        let own: Vec<_> = list.iter().map(field).collect();
        own.iter().try_for_each(|field| expand(&field.value))?;
        all.borrow_mut().extend(own.iter().cloned());
        Ok(Self { own, all })
    }

    fn get(&self, name: &str) -> Result<&Robj> {
        let found = self.own.iter().find(|field| field.name == name);
        let field = found.ok_or_else(|| refusal(name, "is missing"))?;
        field.is_read.set(true);
        Ok(&field.value)
    }

    /// Fails if a field was never asked for, as one that is misspelt or given twice is not.
    pub fn check_all_read(&self) -> Result<()> {
        match self.all.borrow().iter().find(|field| !field.is_read.get()) {
            Some(field) => Err(refusal(field.name, "is unknown, or given twice")),
            None => Ok(()),
        }
    }

    /// The entries of a list; none for `NULL`.
    fn entries(&self, name: &str) -> Result<Vec<Robj>> {
        let value = self.get(name)?;
        if value.is_null() {
            return Ok(Vec::new());
        }
        Ok(value.as_list().ok_or_else(|| malformed(name))?.values().collect())
    }

    /// A double vector; empty for `NULL`.
    pub fn numbers(&self, name: &str) -> Result<&[f64]> {
        let value = self.get(name)?;
        if extendr_api::Length::len(value) == 0 {
            return Ok(&[]);
        }
        value.as_typed_slice().ok_or_else(|| malformed(name))
    }

    /// Positions that R counts from one.
    pub fn indices(&self, name: &str) -> Result<Vec<usize>> {
        Ok(self.numbers(name)?.iter().map(|&position| (position - 1.0) as usize).collect())
    }

    /// A list of named lists; empty for `NULL`.
    pub fn lists(&self, name: &str) -> Result<Vec<Self>> {
        self.entries(name)?.iter().map(|entry| Self::within(entry, name, self.all.clone())).collect()
    }

    /// A named list within this one.
    pub fn part(&self, name: &str) -> Result<Self> {
        Self::within(self.get(name)?, name, self.all.clone())
    }

    /// The same, or `None` for `NULL`.
    pub fn optional_part(&self, name: &str) -> Result<Option<Self>> {
        (!self.get(name)?.is_null()).then(|| self.part(name)).transpose()
    }

    /// A number, or `None` for `NULL`.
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

    pub fn flag(&self, name: &str) -> Result<bool> {
        self.get(name)?.as_bool().ok_or_else(|| malformed(name))
    }

    /// The entry of `options` that the string in the field names.
    pub fn choice<T: Copy>(&self, name: &str, options: &[(&str, T)]) -> Result<T> {
        choose(self.get(name)?, name, options)
    }

    /// The entries of a list, or the columns of a matrix with `rows` rows.
    pub fn columns(&self, name: &str, rows: usize) -> Result<Vec<&[f64]>> {
        let Some(list) = self.get(name)?.as_list() else {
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

    /// A list of integer vectors of positions that R counts from one; empty for `NULL`.
    pub fn codes(&self, name: &str) -> Result<Vec<Vec<u32>>> {
        let from_zero = |codes: &[u32]| codes.iter().map(|code| code.wrapping_sub(1)).collect();
        Ok(self.positions(name)?.into_iter().map(from_zero).collect())
    }

    /// A list of integer vectors of positions that count from zero, or of `NULL`s; empty for `NULL`.
    pub fn positions(&self, name: &str) -> Result<Vec<&[u32]>> {
        let borrow = |codes: Robj| {
            expand(&codes)?;
            let codes: &[i32] =
                if codes.is_null() { &[] } else { codes.as_typed_slice().ok_or_else(|| malformed(name))? };
            // SAFETY: the list, which these fields hold, keeps its entries alive, and any bits are a `u32`.
            Ok(unsafe { std::slice::from_raw_parts(codes.as_ptr().cast(), codes.len()) })
        };
        self.entries(name)?.into_iter().map(borrow).collect()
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
            bracketed: self.flag("bracketed")?,
            weights: self.numbers("weights")?,
            copies: self.numbers("copies")?,
        })
    }
}
