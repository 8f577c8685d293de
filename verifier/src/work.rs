//! How much a check has to do, whatever its kind. Nothing here bears on a verdict.

/// Products modulo one number, and what is held beside them.
pub(crate) struct Work {
    /// In words.
    pub description: String,
    /// The size of the modulus.
    pub bits: u64,
    /// Whether that is n, and not a number that packs a vector.
    pub is_modulo_n: bool,
    pub products: u64,
    /// The memory that the kind takes beside that of the products.
    pub held_bytes: u64,
}

impl Work {
    /// With so many `residues` held at once.
    pub(crate) fn modulo_n(description: String, bits: u64, products: u64, residues: u64) -> Self {
        Self {
            description,
            bits,
            is_modulo_n: true,
            products,
            held_bytes: residues * bits / 8,
        }
    }

    /// In a ring of degree d, whose coefficients need `spare` bits of room, with so many `vectors` held.
    pub(crate) fn polynomial(bits: u64, d: u64, spare: u64, products: u64, vectors: u64) -> Self {
        // What the allocator and GMP add to each integer.
        const OVERHEAD: u64 = 48;
        Self {
            description: format!("about {bits} squarings in a ring of degree {d}"),
            bits: d * (2 * bits + u64::from((d + 1).ilog2()) + spare),
            is_modulo_n: false,
            products,
            held_bytes: vectors * d * (bits / 8 + OVERHEAD),
        }
    }
}
