//! Exponentials, logarithms and trigonometry.

use crate::os::math;
pub use crate::value::arithmetic::{float_power, float_remainder, int_power};

macro_rules! functions {
    ($($name:ident = $function:path;)+) => {
        $(pub fn $name(x: f64) -> f64 {
            $function(x)
        })+
    };
}

functions! {
    exp = f64::exp;
    ln = f64::ln;
    log = f64::log10;
    sin = f64::sin;
    cos = f64::cos;
    tan = f64::tan;
    sinh = f64::sinh;
    cosh = f64::cosh;
    tanh = f64::tanh;
    arcsin = f64::asin;
    arccos = f64::acos;
    arctan = f64::atan;
    arcsinh = math::asinh;
    arccosh = math::acosh;
    arctanh = math::atanh;
}
