//! Writes the vector loop, and the way from it into the scalar loop.
//!
//! One iteration of the vector loop does a *batch* of the scalar loop's. It first looks for events, and if there
//! is one, leaves the whole batch to the scalar loop.

use rustc_hash::FxHashMap;

use super::lanes::Writer;
use super::overlap;
use super::plan::{Carried, Plan, Update};
use super::setup::Setup;
use crate::mir::{Binary, Block, Comparison, Edge, Exit, Inst, Lane, Op, Repr, Value, Values, VectorOp};

/// A loop of more nodes has enough to keep the processor busy with two vectors at a time.
const LARGEST_UNROLLED: usize = 14;
/// Over a shorter array of numbers, a search is likely to end before vectors have paid off.
const SHORTEST_SEARCH: i64 = 32;

/// `None`, with the graph unchanged, if vectors cannot do what the plan asks.
pub fn emit(plan: &Plan, setup: Setup, preheader: Block) -> Option<()> {
    let mut writer = new_writer(plan, setup)?;
    let (batch, direction, progress) = (writer.batch(), writer.direction, writer.progress);
    overlap::add_tests(plan, &mut writer.setup, batch)?;
    let count = writer.setup.count?;
    let is_search = plan.events.is_some() && writer.lane != Lane::Byte;
    writer.setup.require_at_least(count, if is_search { SHORTEST_SEARCH } else { batch });
    let whole_batches = writer.setup.with_int(Binary::And, count, -batch);
    let end = writer.setup.with_int(Binary::Multiply, whole_batches, direction);

    // The vector loop's parameters are its progress, then the accumulators.
    let mut firsts = Values::from_slice(&[writer.setup.function.int(0)]);
    accumulated(plan).for_each(|updates| firsts.extend(writer.new_accumulators(updates)));
    let new_params = |writer: &mut Writer| -> Values {
        let function = &mut *writer.setup.function;
        firsts.iter().map(|&first| function.new_value(function.repr(first))).collect()
    };
    let (mut params, lasts) = (new_params(&mut writer), new_params(&mut writer));
    params[0] = progress;

    let events = match plan.events {
        Some(events) => Some(find_events(&mut writer, events)?),
        None => None,
    };
    let search = std::mem::take(&mut writer.insts);
    let nexts = do_batch(&mut writer, &params)?;
    let goes_on = writer.compute(Op::Compare(Comparison::NotEqual), &[nexts[0], end], Repr::Bool);
    let work = std::mem::take(&mut writer.insts);

    let setup_end = writer.setup.attach(preheader, &plan.entry);
    let finish = hand_over(&mut writer, lasts);
    let header = writer.setup.function.new_block(&[]);
    let repeat = [Edge { to: header, args: nexts.clone() }, Edge { to: finish, args: nexts }];
    let body = new_block(&mut writer, work, Exit::Branch(goes_on, repeat));
    let exit = match events {
        Some((mask, has_event)) => {
            Exit::Branch(has_event, [stop_early(&mut writer, mask, &params, finish).into(), body.into()])
        }
        None => Exit::Jump(body.into()),
    };
    let blocks = &mut writer.setup.function.blocks;
    (blocks[header].params, blocks[header].insts, blocks[header].exit) = (params.to_vec(), search, exit);
    blocks[setup_end].exit = Exit::Jump(Edge { to: header, args: firsts });
    Some(())
}

fn new_writer<'p, 'f>(plan: &'p Plan, setup: Setup<'f>) -> Option<Writer<'p, 'f>> {
    let moving = plan.touches.iter().filter(|touch| touch.index.step != 0);
    let mut kinds = moving.map(|touch| (touch.access.is_byte, touch.index.step));
    let (is_byte, direction) = kinds.next().filter(|&first| kinds.all(|kind| kind == first))?;
    let vectors = match plan.events {
        Some(_) if is_byte => 1,
        None if plan.nodes.len() <= LARGEST_UNROLLED && accumulated(plan).count() <= 2 => 4,
        _ => 2,
    };
    let (lane, progress) =
        (if is_byte { Lane::Byte } else { Lane::Int }, setup.function.new_value(Repr::Int));
    Some(Writer {
        plan,
        setup,
        lane,
        direction,
        vectors,
        progress,
        insts: Vec::new(),
        values: FxHashMap::default(),
    })
}

fn accumulated(plan: &Plan) -> impl Iterator<Item = &[Update]> {
    plan.carried.iter().filter_map(|carried| match carried {
        Carried::Accumulates(updates) => Some(&updates[..]),
        Carried::Steps(_) => None,
    })
}

fn new_block(writer: &mut Writer, insts: Vec<Inst>, exit: Exit) -> Block {
    let block = writer.setup.function.new_block(&[]);
    let data = &mut writer.setup.function.blocks[block];
    (data.insts, data.exit) = (insts, exit);
    block
}

/// The masks of all the vectors together, and whether any lane is set.
fn find_events(writer: &mut Writer, events: usize) -> Option<(Value, Value)> {
    let masks: Vec<Value> =
        (0..writer.vectors).map(|vector| writer.node(events, vector)).collect::<Option<_>>()?;
    let mask = masks.into_iter().reduce(|all, mask| writer.binary(Binary::Or, all, mask))?;
    Some((mask, writer.vector(VectorOp::Any, writer.lane, &[mask])))
}

/// Gives the parameters for the next batch.
fn do_batch(writer: &mut Writer, params: &[Value]) -> Option<Values> {
    let (plan, vectors, mut nexts) = (writer.plan, writer.vectors, Values::from_slice(params));
    if writer.lane == Lane::Byte {
        for (updates, total) in accumulated(plan).zip(&mut nexts[1..]) {
            *total =
                updates.iter().try_fold(*total, |total, &update| writer.accumulate_bytes(total, update))?;
        }
    }
    for vector in 0..vectors {
        if writer.lane != Lane::Byte {
            for (updates, total) in accumulated(plan).zip(nexts[1..].iter_mut().skip(vector).step_by(vectors))
            {
                *total = updates
                    .iter()
                    .try_fold(*total, |total, &update| writer.accumulate(total, update, vector))?;
            }
        }
        writer.store_all(vector)?;
    }
    let step = writer.setup.function.int(writer.batch() * writer.direction);
    nexts[0] = writer.scalar(Binary::Add, params[0], step);
    Some(nexts)
}

/// The block to take when a batch has an event.
fn stop_early(writer: &mut Writer, mask: Value, params: &[Value], finish: Block) -> Block {
    let (plan, mut edge) = (writer.plan, Edge { to: finish, args: params.into() });
    let exit = if !plan.mirrors.is_empty() {
        // Until an iteration has run, a mirror need not equal its parameter.
        let zero = writer.setup.function.int(0);
        let has_run = writer.compute(Op::Compare(Comparison::NotEqual), &[params[0], zero], Repr::Bool);
        Exit::Branch(has_run, [edge, plan.entry.clone()])
    } else {
        // A loop that only searches can skip to what it has found.
        if plan.stores.is_empty() && params.len() == 1 && (writer.vectors, writer.direction) == (1, 1) {
            let skipped = writer.vector(VectorOp::FirstSet, writer.lane, &[mask]);
            edge.args[0] = writer.scalar(Binary::Add, params[0], skipped);
        }
        Exit::Jump(edge)
    };
    let insts = std::mem::take(&mut writer.insts);
    new_block(writer, insts, exit)
}

/// The block that turns the vector loop's parameters into the scalar loop's, and enters it.
fn hand_over(writer: &mut Writer, params: Values) -> Block {
    let plan = writer.plan;
    let mut totals = params[1..].chunks(if writer.lane == Lane::Byte { 1 } else { writer.vectors });
    let mut edge = plan.entry.clone();
    for (carried, value) in plan.carried.iter().zip(&mut edge.args) {
        *value = match carried {
            &Carried::Steps(step) => {
                let advance = writer.advance(params[0], step);
                writer.scalar(Binary::Add, *value, advance)
            }
            Carried::Accumulates(updates) => {
                writer.join_accumulators(*value, updates[0].join(), totals.next().expect("each has its own"))
            }
        };
    }
    let mut insts = std::mem::take(&mut writer.insts);
    for (store, param) in &plan.mirrors {
        insts.push(Inst { args: [&store.args[..3], &[edge.args[*param]]].concat().into(), ..store.clone() });
    }
    let block = new_block(writer, insts, Exit::Jump(edge));
    writer.setup.function.blocks[block].params = params.to_vec();
    block
}
