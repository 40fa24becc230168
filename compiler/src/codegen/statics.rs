//! The data that a program starts with: literals, type descriptions, function values and globals.
//!
//! It all shares one writable object, since counts are kept even for static values.

use commander_runtime::layout::{
    self, Callable, CountedSlots, FieldLabel, Kind, Labels, Object, Shortcuts, Str, TypeInfo,
};
use cranelift_module::{DataId, Linkage, Module};

use super::blob::{Blob, WORD, new_data};
use super::symbols::{Address, Symbols};
use crate::mir::{self, Constant, Global, Info, Mode, Program};

pub fn define(module: &mut impl Module, program: &Program, symbols: &mut Symbols) {
    let (data, statics) = (new_data(module), &program.statics);
    let at = |offset: usize| Address { data, offset: offset as u32 };
    let mut blob = Blob::default();

    for (id, global) in &statics.globals {
        let address = match program.mode {
            Mode::Script => at(add_global(&mut blob, global, symbols)),
            Mode::Interactive => lasting(module, &global.name, |blob, _| add_global(blob, global, symbols)),
        };
        symbols.statics.insert(Constant::Global(id), address);
    }
    for (id, bytes) in &statics.strings {
        symbols.statics.insert(Constant::String(id), at(add_string(&mut blob, data, bytes)));
    }
    for (id, callable) in &statics.callables {
        let start = blob.reserve(size_of::<Callable>());
        blob.point_at_function(start + Callable::CODE_OFFSET, symbols.function(callable.code));
        if let Some(text) = callable.description {
            let description = match program.mode {
                Mode::Script => symbols.address(Constant::String(text)),
                // Its address is the function's identity.
                Mode::Interactive => {
                    let written_at = program.sites[program.functions[callable.code].site].span;
                    lasting(module, &format!("{written_at:?}"), |blob, data| {
                        add_string(blob, data, &statics.strings[text])
                    })
                }
            };
            blob.point(start + Callable::DESCRIPTION_OFFSET, description);
        }
        symbols.statics.insert(Constant::Callable(id), at(start));
    }
    // A type may contain itself, so each has its address before any is filled in.
    for (id, info) in &statics.infos {
        let start = at(blob.reserve(size_of::<TypeInfo>()));
        symbols.statics.insert(Constant::Info(id), start);
        if info.is_unit() {
            let unit = blob.reserve(size_of::<Object>());
            blob.write(unit + Object::COUNT_OFFSET, &layout::IMMORTAL.to_ne_bytes());
            blob.point(unit + Object::INFO_OFFSET, start);
            symbols.statics.insert(Constant::Unit(id), at(unit));
        }
    }
    for (id, info) in &statics.infos {
        let address = symbols.address(Constant::Info(id));
        fill_info(&mut blob, address, info, symbols);
        let shortcuts: Vec<u8> = shortcuts(statics, info).to_bytes().collect();
        blob.write(address.offset as usize + TypeInfo::SHORTCUTS_OFFSET, &shortcuts);
        let masks = counted_parts(statics, info).to_words().map(u64::to_ne_bytes);
        blob.write(
            symbols.address(Constant::Info(id)).offset as usize + TypeInfo::COUNTED_PARTS_OFFSET,
            masks.as_flattened(),
        );
    }
    blob.define(module, data);
}

/// A type contains itself only by way of a pointer, where this recursion stops.
fn counted_parts(statics: &mir::Statics, info: &Info) -> CountedSlots {
    let (mut masks, mut start) = (CountedSlots::NONE, 0);
    for part in info.parts.iter().map(|&part| &statics.infos[part]).filter(|part| part.width > 0) {
        let is_in_place = matches!(part.kind, Kind::FlatTuple | Kind::Nullable | Kind::Optional);
        let within = if is_in_place { counted_parts(statics, part) } else { CountedSlots::NONE };
        masks = masks.with(CountedSlots::of_value(part.kind, within), start);
        start += part.width;
    }
    masks
}

fn fill_info(blob: &mut Blob, address: Address, info: &Info, symbols: &Symbols) {
    let (start, parts) = (address.offset as usize, blob.reserve(info.parts.len() * WORD));
    let at = |offset: usize| Address { offset: offset as u32, ..address };
    blob.write(start + TypeInfo::KIND_OFFSET, &[info.kind as u8]);
    blob.write(start + TypeInfo::MAY_CYCLE_OFFSET, &[info.may_cycle.into()]);
    blob.write(start + TypeInfo::WIDTH_OFFSET, &info.width.to_ne_bytes());
    blob.write(start + TypeInfo::RECORD_WIDTH_OFFSET, &info.record_width.to_ne_bytes());
    blob.write(start + TypeInfo::PART_COUNT_OFFSET, &(info.parts.len() as u32).to_ne_bytes());
    blob.write(start + TypeInfo::TAG_OFFSET, &info.tag.to_ne_bytes());
    blob.point(start + TypeInfo::PARTS_OFFSET, at(parts));
    for (position, &part) in info.parts.iter().enumerate() {
        blob.point(parts + position * WORD, symbols.address(Constant::Info(part)));
    }
    if let Some((call, adapter)) = info.dynamic_call.zip(info.adapter) {
        blob.point_at_function(start + TypeInfo::DYNAMIC_CALL_OFFSET, symbols.function(call));
        blob.point(start + TypeInfo::ADAPTER_OFFSET, symbols.address(Constant::Callable(adapter)));
    }
    if let Some(labels) = &info.labels {
        let labels = add_labels(blob, labels, at, symbols);
        blob.point(start + TypeInfo::LABELS_OFFSET, at(labels));
    }
}

fn shortcuts(statics: &mir::Statics, info: &Info) -> Shortcuts {
    let parts = info.parts.iter().map(|&part| &statics.infos[part]);
    let mut shortcuts = match (info.kind, &info.labels) {
        (Kind::Array, _) => return Shortcuts::of_array(statics.infos[info.parts[0]].kind),
        (Kind::Tuple, None) => Shortcuts::of_tuple(info.parts.len()),
        (Kind::Tuple, Some(labels)) if !labels.is_variant => Shortcuts::NONE,
        _ => return Shortcuts::NONE,
    };
    let mut slot = 0;
    for (position, field) in parts.enumerate() {
        shortcuts = shortcuts.with_field(position, slot, field.kind);
        slot += field.width as usize;
    }
    shortcuts
}

fn add_labels(
    blob: &mut Blob,
    labels: &mir::Labels,
    at: impl Fn(usize) -> Address,
    symbols: &Symbols,
) -> usize {
    let string = |id| symbols.address(Constant::String(id));
    let (start, fields) =
        (blob.reserve(size_of::<Labels>()), blob.reserve(labels.fields.len() * size_of::<FieldLabel>()));
    blob.write(start + Labels::DECLARATION_OFFSET, &labels.declaration.to_ne_bytes());
    blob.point(start + Labels::TYPE_NAME_OFFSET, string(labels.type_name));
    blob.point(start + Labels::NAME_OFFSET, string(labels.name));
    blob.write(start + Labels::IS_VARIANT_OFFSET, &[labels.is_variant.into()]);
    blob.point(start + Labels::FIELDS_OFFSET, at(fields));
    for (field, label) in (fields..).step_by(size_of::<FieldLabel>()).zip(&labels.fields) {
        blob.point(field + FieldLabel::NAME_OFFSET, string(label.name));
        blob.point(field + FieldLabel::EXTERNAL_NAME_OFFSET, string(label.external_name));
        blob.write(field + FieldLabel::DEFAULT_OFFSET, &label.default.to_ne_bytes());
        blob.write(field + FieldLabel::FORM_OFFSET, &[label.form as u8]);
        blob.write(field + FieldLabel::IS_UNREAD_OFFSET, &[label.is_unread.into()]);
        let slot = field + FieldLabel::CONSTANT_OFFSET;
        match label.constant {
            Some(Constant::Int(int)) => blob.write(slot, &int.to_ne_bytes()),
            Some(Constant::Float(bits)) => blob.write(slot, &bits.to_ne_bytes()),
            Some(Constant::Bool(bool)) => blob.write(slot, &[bool.into()]),
            Some(reference) => blob.point(slot, symbols.address(reference)),
            None => {}
        }
    }
    start
}

/// `data` is what the blob will become.
fn add_string(blob: &mut Blob, data: DataId, bytes: &[u8]) -> usize {
    let start = blob.reserve(size_of::<Str>() + bytes.len());
    blob.write(start + Str::COUNT_OFFSET, &layout::IMMORTAL.to_ne_bytes());
    blob.write(start + Str::LENGTH_OFFSET, &bytes.len().to_ne_bytes());
    let first_byte = start + size_of::<Str>();
    blob.point(start + Str::DATA_OFFSET, Address { data, offset: first_byte as u32 });
    blob.write(first_byte, bytes);
    start
}

fn add_global(blob: &mut Blob, global: &Global, symbols: &Symbols) -> usize {
    let start = blob.reserve(global.slots.len() * WORD);
    for (slot, &repr) in global.slots.iter().enumerate().filter(|(_, repr)| repr.is_counted()) {
        blob.point(start + slot * WORD, symbols.address(Constant::Nothing(repr)));
    }
    start
}

/// Data that later entries of the REPL find again by its name. Only the first to ask fills it.
fn lasting(module: &mut impl Module, name: &str, fill: impl FnOnce(&mut Blob, DataId) -> usize) -> Address {
    let is_new = module.get_name(name).is_none();
    let data = module.declare_data(name, Linkage::Local, true, false).expect("this name is only ever data");
    if is_new {
        let mut blob = Blob::default();
        fill(&mut blob, data);
        blob.define(module, data);
    }
    Address { data, offset: 0 }
}
