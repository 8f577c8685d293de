//! From a term of any family to its Pomerance proof.

use super::{Model, Term};
use crate::error::Failure;
use crate::family::Family;
use crate::modular::non_unit;
use crate::pomerance::{Triple, Walker, ramified, split};

/// Proves an odd term prime.
pub fn prove(walker: &mut Walker, term: &Term) -> Result<Triple, Failure> {
    let definition = Family::of(term.sequence).definition;
    if let Some(factor) = (definition.algebraic_factor)(term.k) {
        return Err(non_unit(&factor, &term.n));
    }
    let w = term
        .image_of_w()
        .ok_or_else(|| non_unit(&term.pi.v, &term.n))?;
    let splits = term.sequence.order.splits_two();
    if splits {
        split::check_reach(term)?;
    } else {
        ramified::check_reach(term)?;
    }

    let root_of_five = (definition.root_of_five)(term, &w);
    let model = Model::new(walker, term, w, root_of_five)?;
    let (generator, published) = match (definition.start_point)(term.k, &model) {
        Some(point) => (point, true),
        None => (model.curve.point_outside_image(&model.dual_kernel)?, false),
    };
    let result = if splits {
        split::prove(walker, term, model, generator)
    } else {
        ramified::prove(walker, term, model, generator)
    };
    match result {
        // The theorems speak of the first curve only, which is all that the split test uses.
        Err(Failure::Suspect) if published && splits => Err(Failure::Refuted),
        other => other,
    }
}
