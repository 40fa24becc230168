//! From MIR to better MIR.

use crate::mir::Program;

pub fn optimize(_program: &mut Program) {}
