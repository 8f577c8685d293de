//! Takes the transform's place in builds without one: no plan exists, so GMP does everything.

use rug::Integer;

#[derive(Clone)]
pub enum Plan {}

pub struct Spectrum;

impl Plan {
    pub fn new(_: u32) -> Option<Self> {
        None
    }

    pub fn wrapping(_: u32) -> Option<(Integer, [Self; 2])> {
        None
    }

    pub fn fits(&self, _: u32) -> bool {
        match *self {}
    }

    pub fn transform(&self, _: &Integer) -> Option<Spectrum> {
        match *self {}
    }

    pub fn mul(&self, _: &Spectrum, _: &Spectrum) -> Option<Integer> {
        match *self {}
    }

    pub fn mul_by(&self, _: &Integer, _: &Spectrum) -> Option<Integer> {
        match *self {}
    }

    pub fn mul_add(&self, _: &Integer, _: [&Spectrum; 3]) -> Option<Integer> {
        match *self {}
    }

    pub fn square(&self, _: &Integer) -> Option<Integer> {
        match *self {}
    }
}
