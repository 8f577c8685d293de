//! J(k) = Norm(1 + 2αᵏ), α = (1 + √−7)/2.
//!
//! Abatzoglou, Silverberg, Sutherland and Wong, "Deterministic elliptic curve primality proving
//! for a special sequence of numbers", Theorem 4.1.

use super::{Model, Shortcuts};
use crate::methods::pomerance::Point;

pub(crate) const SHORTCUTS: Shortcuts = Shortcuts {
    start_point,
    ..Shortcuts::NONE
};

/// Table 1: the twist a and the x-coordinate of a point on y² = x³ − 35a²x − 98a³.
/// The indices left out are those where 3 or 5 divides J(k).
pub(crate) fn twist_and_point(k: u32) -> Option<(i32, i32)> {
    match (k % 8, k % 24, k % 72) {
        (0, _, _) | (_, 6, _) => None,
        (_, 4 | 7 | 13 | 22, _) => Some((-5, 15)),
        (_, 10, _) => Some((-6, 21)),
        (_, _, 1 | 19 | 49 | 67) => Some((-17, 81)),
        (_, _, 25 | 43) => Some((-111, -633)),
        _ => Some((-1, 1)),
    }
}

/// The table's point on the Montgomery model: (7 + 3s)(2x₀ + 7a − as)/(112a), with s = √−7.
fn start_point(k: u32, model: &Model) -> Option<Point> {
    let (a, x0) = twist_and_point(k)?;
    let s = model.w.clone() * 2u32 - 1u32;
    let x = (s.clone() * 3u32 + 7u32) * (2 * x0 + 7 * a - s * a);
    Some(Point::new(x, 112 * a))
}
