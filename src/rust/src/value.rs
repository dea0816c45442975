//! Results on their way to R. They are complete before R allocates anything, since that can fail.

use crate::jump::{R_NilValue, protect};
use cqrrs_core::Result;
use extendr_api::{Robj, SEXP};
use std::ffi::{c_char, c_int, c_uint};

#[expect(improper_ctypes, reason = "R objects are only ever pointed to")]
unsafe extern "C" {
    fn Rf_allocVector(kind: c_uint, length: isize) -> SEXP;
    fn Rf_protect(object: SEXP) -> SEXP;
    fn Rf_unprotect(count: c_int);
    fn Rf_mkCharLenCE(text: *const c_char, length: c_int, encoding: c_int) -> SEXP;
    fn Rf_ScalarLogical(value: c_int) -> SEXP;
    fn Rf_ScalarString(text: SEXP) -> SEXP;
    fn Rf_setAttrib(object: SEXP, name: SEXP, value: SEXP) -> SEXP;
    fn SET_VECTOR_ELT(list: SEXP, position: isize, value: SEXP) -> SEXP;
    fn SET_STRING_ELT(strings: SEXP, position: isize, text: SEXP);
    pub fn INTEGER(object: SEXP) -> *mut i32;
    pub fn REAL(object: SEXP) -> *mut f64;
    static R_NamesSymbol: SEXP;
}

const INTSXP: c_uint = 13;
const REALSXP: c_uint = 14;
const STRSXP: c_uint = 16;
const VECSXP: c_uint = 19;
const UTF8: c_int = 1;

pub enum Value {
    Null,
    Flag(bool),
    Text(String),
    Integers(Vec<i32>),
    Numbers(Vec<f64>),
    List(Vec<Value>),
    Record(Vec<(&'static str, Value)>),
}

/// A named list, as in `record!(name = value)`.
macro_rules! record {
    ($($name:ident = $value:expr),* $(,)?) => {
        $crate::value::Value::Record(vec![$((stringify!($name), $value.into())),*])
    };
}
pub(crate) use record;

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Numbers(vec![number])
    }
}

impl From<Vec<f64>> for Value {
    fn from(numbers: Vec<f64>) -> Self {
        Self::Numbers(numbers)
    }
}

impl FromIterator<Value> for Value {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        Self::List(values.into_iter().collect())
    }
}

impl Value {
    /// An integer, unless it is too large for one.
    pub fn count(count: usize) -> Self {
        i32::try_from(count).map_or((count as f64).into(), |count| Self::Integers(vec![count]))
    }

    /// Positions counted from one, as R does.
    pub fn positions(indices: &[usize]) -> Self {
        Self::Integers(indices.iter().map(|&index| index as i32 + 1).collect())
    }

    /// # Safety
    /// R may jump out of this, so it must run under `protect`. It owns nothing.
    unsafe fn build(&self) -> SEXP {
        unsafe {
            let chars = |text: &str| Rf_mkCharLenCE(text.as_ptr().cast(), text.len() as c_int, UTF8);
            let list = |values: &mut dyn ExactSizeIterator<Item = &Self>| {
                let list = Rf_protect(Rf_allocVector(VECSXP, values.len() as isize));
                for (position, value) in (0..).zip(values) {
                    SET_VECTOR_ELT(list, position, value.build());
                }
                Rf_unprotect(1);
                list
            };
            match self {
                Self::Null => R_NilValue,
                Self::Flag(flag) => Rf_ScalarLogical(c_int::from(*flag)),
                Self::Text(text) => Rf_ScalarString(chars(text)),
                Self::Integers(values) => filled(INTSXP, INTEGER, values),
                Self::Numbers(values) => filled(REALSXP, REAL, values),
                Self::List(values) => list(&mut values.iter()),
                Self::Record(fields) => {
                    let record = Rf_protect(list(&mut fields.iter().map(|field| &field.1)));
                    let names = Rf_protect(Rf_allocVector(STRSXP, fields.len() as isize));
                    (0..)
                        .zip(fields)
                        .for_each(|(position, field)| SET_STRING_ELT(names, position, chars(field.0)));
                    Rf_setAttrib(record, R_NamesSymbol, names);
                    Rf_unprotect(2);
                    record
                }
            }
        }
    }

    pub fn into_r(self) -> Result<Robj> {
        // SAFETY: `build` owns nothing, and its result is a valid object.
        unsafe { Ok(Robj::from_sexp(protect(|| self.build())?)) }
    }
}

/// # Safety
/// As for `Value::build`; `data` must give the entries of a vector of that `kind`.
unsafe fn filled<T: Copy>(kind: c_uint, data: unsafe extern "C" fn(SEXP) -> *mut T, values: &[T]) -> SEXP {
    unsafe {
        let vector = Rf_allocVector(kind, values.len() as isize);
        if !values.is_empty() {
            data(vector).copy_from_nonoverlapping(values.as_ptr(), values.len());
        }
        vector
    }
}
