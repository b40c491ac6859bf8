//! The C maths library. Rust's functions of the same names call it, so results agree to the bit.

use pipeline_framework::Stop;

use super::args::Args;
use super::float_text::scale;

pub(super) fn call(name: &str, args: &Args<'_>) -> Result<f64, Stop> {
    let unary: fn(f64) -> f64 = match name {
        "acos" => f64::acos,
        "asin" => f64::asin,
        "atan" => f64::atan,
        "cbrt" => f64::cbrt,
        "ceil" => f64::ceil,
        "cos" => f64::cos,
        "cosh" => f64::cosh,
        "exp" => f64::exp,
        "exp2" => f64::exp2,
        "expm1" => f64::exp_m1,
        "floor" => f64::floor,
        "log" => f64::ln,
        "log10" => f64::log10,
        "log1p" => f64::ln_1p,
        "log2" => f64::log2,
        "round" => f64::round,
        "sin" => f64::sin,
        "sinh" => f64::sinh,
        "sqrt" => f64::sqrt,
        "tan" => f64::tan,
        "tanh" => f64::tanh,
        "trunc" => f64::trunc,
        "atan2" => return Ok(args.float(0)?.atan2(args.float(1)?)),
        "copysign" => return Ok(args.float(0)?.copysign(args.float(1)?)),
        "fma" => return Ok(args.float(0)?.mul_add(args.float(1)?, args.float(2)?)),
        "fmod" => return Ok(args.float(0)? % args.float(1)?),
        "hypot" => return Ok(args.float(0)?.hypot(args.float(1)?)),
        "ldexp" => return Ok(scale(args.float(0)?, args.int(1)? as i32)),
        "pow" => return Ok(args.float(0)?.powf(args.float(1)?)),
        _ => return Err(args.unknown()),
    };
    Ok(unary(args.float(0)?))
}
