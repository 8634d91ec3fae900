//! A user of `stalsat` and `stalsat-domains` 0.1.0 who needs every public item.
//!
//! Coercing a function to a pointer pins its signature. Where a function is generic or returns an
//! opaque type, a wrapper with exactly the released bounds does that.

mod domains;
mod signatures;
mod solving;
mod types;
