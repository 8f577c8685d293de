//! Checks Pomcert certificates.
