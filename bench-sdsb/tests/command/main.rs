//! The command as its users run it, with shell scripts in the place of solvers.
#![cfg(unix)]

mod answers;
mod clusters;
mod compare;
mod conquer;
mod inputs;
mod maxsat;
mod mock_slurm;
mod outputs;
mod processes;
mod proofs;
mod release;
mod reports;
mod resuming;
mod sandbox;
mod seeds;
mod slurm;
