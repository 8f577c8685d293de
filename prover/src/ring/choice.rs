//! The choice of vector instructions.

use std::{fmt, str::FromStr};

/// The instruction set that the transform runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kernel {
    /// AVX-512: eight doubles at a time.
    Avx512,
    /// AVX2 with FMA: four doubles at a time.
    Avx2,
    /// Plain Rust, vectorised by the compiler, for any processor.
    Portable,
}

/// Why a name does not select a [`Kernel`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum KernelError {
    /// No kernel has this name.
    #[error("unknown kernel '{0}': the kernels are avx512, avx2 and portable")]
    Unknown(String),
    /// The processor lacks the instructions.
    #[error("this processor cannot run the {0} kernel: its best is {best}", best = Kernel::best())]
    Unsupported(Kernel),
}

impl Kernel {
    pub(super) const ALL: [Self; 3] = [Self::Avx512, Self::Avx2, Self::Portable];

    /// The kernels that this processor can run, fastest first.
    pub fn available() -> Vec<Self> {
        Self::ALL.into_iter().filter(|k| k.is_available()).collect()
    }

    pub(super) fn best() -> Self {
        let first = Self::ALL.into_iter().find(|k| k.is_available());
        first.unwrap_or(Self::Portable)
    }

    pub(super) fn is_available(self) -> bool {
        match self {
            Self::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => is_x86_feature_detected!("avx512f") && Self::Avx2.is_available(),
            #[cfg(not(target_arch = "x86_64"))]
            Self::Avx2 | Self::Avx512 => false,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Parses the name of a kernel that this processor can run.
impl FromStr for Kernel {
    type Err = KernelError;

    fn from_str(name: &str) -> Result<Self, KernelError> {
        let mut kernels = Self::ALL.into_iter();
        match kernels.find(|k| k.name().eq_ignore_ascii_case(name)) {
            Some(kernel) if kernel.is_available() => Ok(kernel),
            Some(kernel) => Err(KernelError::Unsupported(kernel)),
            None => Err(KernelError::Unknown(name.into())),
        }
    }
}
