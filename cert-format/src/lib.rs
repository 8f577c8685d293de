//! Pomcert certificates.
