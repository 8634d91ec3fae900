//! The `stalsat` command.

fn main() {}
