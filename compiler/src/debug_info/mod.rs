//! What debuggers and profilers read: DWARF lines and functions, and unwind tables.
//!
//! Invariant: it describes finished code and never changes it, and it names files only by their
//! portable names.

mod frames;
mod places;
mod sections;
mod unit;

use cranelift_codegen::isa::TargetIsa;
use cranelift_object::ObjectProduct;
use gimli::write::Sections;

use self::sections::Section;
use crate::codegen::Generated;
use crate::mir::Program;
use crate::source::Sources;

/// Adds the sections that describe `generated` to its object.
pub fn add(
    product: &mut ObjectProduct,
    program: &Program,
    sources: &Sources,
    generated: &Generated,
    isa: &dyn TargetIsa,
) {
    let mut sections = Sections::new(Section::default());
    unit::describe(program, sources, &generated.functions)
        .write(&mut sections)
        .and_then(|()| frames::describe(generated, isa).write_eh_frame(&mut sections.eh_frame))
        .expect("the description is well formed");
    sections::add_to(product, &sections);
}
