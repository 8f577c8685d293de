//! The CM test of Abatzoglou, Silverberg, Sutherland and Wong: from a term Norm(1 + γwᵏ) to its proof.

pub(crate) mod algorithm_5_1;
mod model;
mod published;
mod ramified;
mod roots;
mod split;

use super::{Triple, Walker};
use crate::error::Failure;
use crate::math::modular::non_unit;
use crate::math::quadratic::Term;
use crate::number::family::Family;
use model::Model;
use published::Shortcuts;

/// The walk to a proof, which depends on how 2 factors in the order.
enum Route {
    Split(split::Plan),
    Ramified(ramified::Descent),
}

/// Proves an odd term prime.
pub(crate) fn prove(walker: &mut Walker, term: &Term) -> Result<Triple, Failure> {
    if let Some(factor) = Family::of(term.sequence).algebraic_factor(term.k) {
        return Err(non_unit(&factor, &term.n));
    }
    let w = term
        .image_of_w()
        .ok_or_else(|| non_unit(&term.pi.v, &term.n))?;
    let splits = term.sequence.order.splits_two();
    let route = if splits {
        split::plan(term).map(Route::Split)
    } else {
        ramified::descent(term).map(Route::Ramified)
    };
    let route = route.ok_or_else(|| Failure::OutOfReach("k is too small beside γ".into()))?;

    let shortcuts = Shortcuts::of(term.sequence);
    let root_of_five = (shortcuts.root_of_five)(term, &w);
    let model = Model::new(walker, term, w, root_of_five)?;
    let (generator, published) = match (shortcuts.start_point)(term.k, &model) {
        Some(point) => (point, true),
        None => (model.curve.point_outside_image(&model.dual_kernel)?, false),
    };
    let result = match route {
        Route::Split(plan) => split::prove(walker, term, plan, model, generator),
        Route::Ramified(descent) => ramified::prove(walker, term, descent, model, generator),
    };
    match result {
        // The theorems speak of the first curve only, which is all that the split test uses.
        Err(Failure::Suspect) if published && splits => Err(Failure::Refuted),
        other => other,
    }
}
