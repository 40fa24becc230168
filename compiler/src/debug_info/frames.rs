//! The unwind table, which leads from a frame to its caller's.

use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::isa::unwind::UnwindInfo;
use gimli::write::FrameTable;

use super::sections::address;
use crate::codegen::{Generated, MachineCode};

pub fn describe(generated: &Generated, isa: &dyn TargetIsa) -> FrameTable {
    let mut table = FrameTable::default();
    let mut common = isa.create_systemv_cie().expect("Linux follows System V");
    common.fde_address_encoding = gimli::DW_EH_PE_pcrel | gimli::DW_EH_PE_sdata4;
    let common = table.add_cie(common);
    let functions = generated.functions.iter().map(|function| &function.machine);
    for MachineCode { id, code, .. } in functions.chain(&generated.stubs) {
        if let Some(UnwindInfo::SystemV(info)) =
            code.create_unwind_info(isa).expect("DWARF numbers every register")
        {
            table.add_fde(common, info.to_fde(address(*id, 0)));
        }
    }
    table
}
