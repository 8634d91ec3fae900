//! Variables and literals.

use std::fmt;
use std::ops::{BitXor, Not};

/// A Boolean variable. Indices start at 0; DIMACS number `n` is index `n - 1`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    /// The number of variables that a formula may have.
    pub const LIMIT: usize = 1 << 26;

    /// The variable with this index, which must be below 2^31 - 1.
    #[inline]
    pub const fn new(index: usize) -> Var {
        debug_assert!(index < i32::MAX as usize);
        Var(index as u32)
    }

    /// The position of this variable in a table of variables.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that says this variable has `value`.
    #[inline]
    pub const fn lit(self, value: bool) -> Lit {
        Lit(self.0 << 1 | !value as u32)
    }
}

/// A variable or its negation. `!lit` negates; `lit ^ flag` negates if the flag is set.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Lit(u32);

impl Lit {
    /// The literal that DIMACS writes as `number`.
    ///
    /// # Panics
    /// If `number` is 0 or `i32::MIN`, which name no literal.
    #[inline]
    pub const fn from_dimacs(number: i32) -> Lit {
        assert!(number != 0 && number != i32::MIN, "not a DIMACS literal");
        Var(number.unsigned_abs() - 1).lit(number > 0)
    }

    /// The number that DIMACS writes for this literal.
    #[inline]
    pub const fn to_dimacs(self) -> i32 {
        let number = self.var().0 as i32 + 1;
        if self.is_positive() { number } else { -number }
    }

    /// The inverse of [`Lit::index`].
    #[inline]
    pub const fn from_index(index: usize) -> Lit {
        Lit(index as u32)
    }

    /// The position in a table of literals: twice the variable's index, plus one if negative.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The variable of this literal.
    #[inline]
    pub const fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    /// Whether this is the variable itself and not its negation.
    #[inline]
    pub const fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

impl BitXor<bool> for Lit {
    type Output = Lit;

    #[inline]
    fn bitxor(self, negate: bool) -> Lit {
        Lit(self.0 ^ u32::from(negate))
    }
}

impl fmt::Display for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_dimacs().fmt(f)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.lit(true), f)
    }
}
