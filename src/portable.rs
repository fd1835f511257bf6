//! Powers and logarithms that give the same bits on every system.
//!
//! The standard ones call the system's library, and those of Windows and Linux differ in the last bit. A revision that
//! was issued on one would then not regenerate on the other.

pub trait Portable {
    fn to_the(self, exponent: f64) -> f64;
    /// The logarithm to base 10.
    fn lg(self) -> f64;
}

impl Portable for f64 {
    fn to_the(self, exponent: f64) -> f64 {
        libm::pow(self, exponent)
    }

    fn lg(self) -> f64 {
        libm::log10(self)
    }
}
