//! Arithmetic that would otherwise differ between platforms in its last bits.
//!
//! The standard library leaves sines and powers to the platform, so the `libm` feature replaces those. `glam` sums a
//! quaternion's terms in one order with SIMD and in another without, so those sums are always spelt out here.
//! `clippy.toml` bars the originals, but cannot see `*` between two `Quat`s: use [`compose`].
#![allow(clippy::disallowed_methods)]

use bevy::math::{Quat, Vec3A, Vec4, Vec4Swizzles};

macro_rules! functions {
    ($($name:ident($($argument:ident),+) is $in_libm:ident;)+) => {$(
        #[inline]
        pub(crate) fn $name($($argument: f64),+) -> f64 {
            #[cfg(feature = "libm")]
            return libm::$in_libm($($argument),+);
            #[cfg(not(feature = "libm"))]
            return f64::$name($($argument),+);
        }
    )+};
}

functions! {
    sin(x) is sin; cos(x) is cos; tan(x) is tan;
    asin(x) is asin; acos(x) is acos; atan(x) is atan; atan2(y, x) is atan2;
    sinh(x) is sinh; cosh(x) is cosh; tanh(x) is tanh; asinh(x) is asinh;
    exp(x) is exp; exp2(x) is exp2; ln(x) is log; log2(x) is log2; log10(x) is log10;
    powf(x, power) is pow; cbrt(x) is cbrt; hypot(x, y) is hypot;
}

#[inline]
pub(crate) fn sin_cos(x: f64) -> (f64, f64) {
    (sin(x), cos(x))
}

#[inline(always)]
pub(crate) fn square(x: f64) -> f64 {
    x * x
}

/// By repeated squaring.
#[inline(always)]
pub(crate) fn powi(x: f64, power: i32) -> f64 {
    let (mut product, mut factor, mut bits) = (1.0, x, power.unsigned_abs());
    while bits > 0 {
        product *= if bits & 1 == 1 { factor } else { 1.0 };
        (factor, bits) = (factor * factor, bits >> 1);
    }
    if power < 0 { product.recip() } else { product }
}

/// `outer * inner`.
#[inline(always)]
pub(crate) fn compose(outer: Quat, inner: Quat) -> Quat {
    let (a, b) = (Vec4::from(outer), Vec4::from(inner));
    let of_x = a.xxxx() * b.wzyx() * Vec4::new(1.0, -1.0, 1.0, -1.0);
    let of_y = a.yyyy() * b.zwxy() * Vec4::new(1.0, 1.0, -1.0, -1.0);
    let of_z = a.zzzz() * b.yxwz() * Vec4::new(-1.0, 1.0, 1.0, -1.0);
    Quat::from_vec4((a.wwww() * b + of_x) + (of_y + of_z))
}

#[inline(always)]
pub(crate) fn dot(a: impl Into<Vec4>, b: impl Into<Vec4>) -> f32 {
    let products = a.into() * b.into();
    let pairs = products + products.zwxy();
    pairs.x + pairs.y
}

#[inline]
pub(crate) fn normalized(rotation: Quat) -> Quat {
    rotation / dot(rotation, rotation).sqrt()
}

/// The axis of a rotation times its radians, by the short way.
pub(crate) fn short_turn(rotation: Quat) -> Vec3A {
    let (axis, w) = (rotation.xyz().as_dvec3() * 1.0_f64.copysign(rotation.w.into()), f64::from(rotation.w.abs()));
    (axis.normalize_or_zero() * (2.0 * atan2(axis.length(), w))).as_vec3a()
}

/// Under `libm`, makes each −0 a 0. `min` and `max` may return either, and a game's checksum would tell them apart.
#[inline(always)]
pub(crate) fn without_negative_zeros(position: Vec3A, rotation: Quat) -> (Vec3A, Quat) {
    if cfg!(feature = "libm") {
        (position + 0.0, Quat::from_vec4(Vec4::from(rotation) + 0.0))
    } else {
        (position, rotation)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_agrees_with_what_it_replaces() {
        let random = &mut fastrand::Rng::with_seed(17);
        for _ in 0..1000 {
            let mut any = || Quat::from_vec4(Vec4::from_array([(); 4].map(|()| random.f32() - 0.5)).normalize());
            let (a, b) = (any(), any());
            assert!(compose(a, b).abs_diff_eq(a * b, 3e-7));
            assert!((dot(a, b) - a.dot(b)).abs() < 3e-7);
            assert!(normalized(a * 3.0).abs_diff_eq(a, 3e-7));
            assert!(Quat::from_scaled_axis(short_turn(a).into()).abs_diff_eq(a * a.w.signum(), 1e-6));
            let (x, power) = (4.0 * random.f64() - 2.0, random.i32(-20..20));
            assert!((powi(x, power) / x.powf(power.into()) - 1.0).abs() < 1e-14);
        }
    }
}
