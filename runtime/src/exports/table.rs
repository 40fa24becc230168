//! Every function that generated code calls: its effect, its name in the compiler, and its types.

use std::ffi::c_char;

use super::abi::exports;
use super::start::Program;
use super::{failure, interruptible, reusing, start};
use crate::control::handlers;
use crate::error::Result;
use crate::io::{environment, input, lines, output};
use crate::library::{clock, files, format, json, math, number, options, parallel, pattern, random};
use crate::process::command::{self, Redirection};
use crate::process::{lookup, session};
use crate::value::dynamic::{self, DynamicOperator};
use crate::value::{
    Any, Array, Callable, Kind, Map, Object, Offered, Owned, Slot, Str, TypeInfo, any, array, compare, map,
    object, string, text,
};

exports! {
    /// Runs the script on a large stack of its own, and exits.
    Acts Start = start::start(count: i64, arguments: *const *const c_char, program: &'static Program) -> ();

    /// Frees a string whose count has reached zero.
    Acts FreeString = string::free(string: *mut Str) -> ();
    /// Frees an object whose count has reached zero.
    Acts FreeObject = object::free(object: *mut Object) -> ();
    /// Frees the string or the object in an `any`, likewise.
    Acts FreeAny = any::free(value: *mut Any) -> ();
    Acts ReleaseAny = any::release(value: Owned<Any>) -> ();
    Acts ReleaseString = string::release(string: Owned<Str>) -> ();
    Acts ReleaseObject = object::release(object: Owned<Object>) -> ();
    /// For a script that is about to end. It does nothing unless memory is being checked.
    Acts ReleaseFinally = object::release_finally(object: Owned<Object>) -> ();
    /// The caller fills every slot before it calls anything else.
    Reads NewRecord = object::new_record(info: &'static TypeInfo) -> Owned<Object>;
    /// Fills the free list that generated code takes objects of `size` bytes from.
    Acts StockObjects = object::stock(info: &'static TypeInfo, size: i64) -> ();

    Fails FailIndex = failure::index(index: i64, length: i64) -> Result<()>;
    Fails FailRange = failure::range(start: i64, end: i64, length: i64) -> Result<()>;
    Fails FailLength = failure::length(found: i64, expected: i64) -> Result<()>;
    Fails FailDivision = failure::division() -> Result<()>;
    Fails FailFloatToInt = failure::float_to_int(value: f64) -> Result<()>;
    Fails FailEmptyPop = failure::empty_pop() -> Result<()>;
    /// The key is the pending text.
    Fails FailMissingKey = failure::missing_key() -> Result<()>;
    Fails FailStack = failure::stack() -> Result<()>;
    Fails FailAssert = failure::assert(message: &Str) -> Result<()>;
    Fails Throw = failure::throw(message: &Str) -> Result<()>;
    Fails Exit = failure::exit(status: i64) -> Result<()>;
    Fails Die = failure::die(message: &Str) -> Result<()>;
    Fails DieWith = failure::die_with(message: &Str, status: i64) -> Result<()>;

    /// Called when `State::is_interrupted` is set.
    Acts Poll = handlers::poll() -> Result<()>;
    Acts EnterTry = handlers::enter_try() -> ();
    /// Ends a `try` body, on every way out. True if an error was unwinding: it has now stopped.
    Acts LeaveTry = handlers::leave_try() -> bool;
    Acts CaughtMessage = handlers::caught_message() -> Owned<Str>;
    Acts EnterTimeout = handlers::enter_timeout(millis: i64) -> ();
    /// Ends a `timeout` body, on every way out. True if its own expiry was unwinding: that has now
    /// stopped.
    Acts LeaveTimeout = handlers::leave_timeout() -> bool;
    Acts TimedOut = handlers::timed_out() -> bool;
    /// Reached at a `defer` statement.
    Acts EnterDefer = handlers::enter_defer() -> ();
    /// Before the deferred statement, on every way out. Sets aside whatever was unwinding.
    Acts BeginCleanup = handlers::begin_cleanup() -> ();
    /// After the deferred statement, even if that is unwinding. Goes on with what was set aside.
    Acts EndCleanup = handlers::end_cleanup() -> Result<()>;
    /// Goes on unwinding after a handler that did not stop it.
    Fails Resume = handlers::resume() -> Result<()>;

    // Text is gathered piece by piece, then used at once: no script code runs in between.
    Acts PushString = text::push_string(piece: &Str) -> ();
    /// A piece of up to eight bytes, the first of which is the lowest of `word`.
    Acts PushWord = text::push_word(word: i64, length: i64) -> ();
    Acts PushInt = text::push_int(piece: i64) -> ();
    Acts PushFloat = text::push_float(piece: f64) -> ();
    Acts PushBool = text::push_bool(piece: bool) -> ();
    Acts PushObject = text::push_object(piece: &Any) -> ();
    Acts PushFunction = text::push_function(callable: &'static Callable, environment: &Object) -> ();
    Acts FinishText = interruptible::finish_text() -> Result<Owned<Str>>;
    /// `left`, and then the text.
    Acts ConcatText = reusing::concat_text(left: &Str) -> Result<Owned<Str>>;
    Acts AppendText = reusing::append_text(left: Offered<Str>) -> Result<Owned<Str>>;
    Acts PrintText = output::print_text(newline: bool) -> Result<()>;
    Acts PrintString = output::print_string(string: &Str, newline: bool) -> Result<()>;
    Acts PrintError = output::print_error(string: &Str, newline: bool) -> Result<()>;

    Pure Concat = string::concat(left: &Str, right: &Str) -> Result<Owned<Str>>;
    Pure ConcatByte = reusing::concat_byte(left: &Str, byte: i64) -> Result<Owned<Str>>;
    /// Grows `left` in place if this is its only reference.
    Acts Append = reusing::append(left: Offered<Str>, right: &Str) -> Result<Owned<Str>>;
    /// As `Concat`, where `right` is the string that keeps growing.
    Pure ConcatBefore = reusing::concat_before(left: &Str, right: &Str) -> Result<Owned<Str>>;
    Acts Prepend = reusing::prepend(left: &Str, right: Offered<Str>) -> Result<Owned<Str>>;
    Acts AppendByte = reusing::append_byte(left: Offered<Str>, byte: i64) -> Result<Owned<Str>>;
    Pure StringsEqual = string::equal(left: &Str, right: &Str) -> bool;
    /// Negative, zero or positive.
    Pure CompareStrings = string::compare(left: &Str, right: &Str) -> i64;
    Pure StartsWith = string::starts_with(text: &Str, prefix: &Str) -> bool;
    Pure EndsWith = string::ends_with(text: &Str, suffix: &Str) -> bool;
    Pure Includes = string::includes(text: &Str, part: &Str) -> bool;
    Pure IndexOf = string::index_of(text: &Str, part: &Str) -> i64;
    Pure LastIndexOf = string::last_index_of(text: &Str, part: &Str) -> i64;
    Pure Replace = string::replace(text: &Str, old: &Str, new: &Str) -> Result<Owned<Str>>;
    Pure ReplaceAll = string::replace_all(text: &Str, old: &Str, new: &Str) -> Result<Owned<Str>>;
    Pure Substring = string::substring(text: &Str, start: i64, end: i64) -> Result<Owned<Str>>;
    Pure Trim = string::trim(text: &Str) -> Result<Owned<Str>>;
    Pure Lower = string::lower(text: &Str) -> Result<Owned<Str>>;
    Pure Upper = string::upper(text: &Str) -> Result<Owned<Str>>;
    Pure Repeat = string::repeat(text: &Str, times: i64) -> Result<Owned<Str>>;
    Pure PadStart = string::pad_start(text: &Str, width: i64, fill: &Str) -> Result<Owned<Str>>;
    Pure PadEnd = string::pad_end(text: &Str, width: i64, fill: &Str) -> Result<Owned<Str>>;
    Pure Ord = string::ord(text: &Str) -> Result<i64>;
    Pure Chr = string::chr(code: i64) -> Result<Owned<Str>>;
    Reads Split = string::split(text: &Str, separator: &Str) -> Result<Owned<Array>>;
    Reads Chars = string::chars(text: &Str) -> Result<Owned<Array>>;
    Reads Words = string::words(text: &Str) -> Result<Owned<Array>>;

    // For pieces that generated code lends. A table of bounds is no value of the script's.
    Pure TrimStart = string::trim_start(text: &Str) -> i64;
    Pure TrimEnd = string::trim_end(text: &Str, start: i64) -> i64;
    Reads NewBounds = string::new_bounds() -> Owned<Array>;
    Reads SplitBounds = string::split_bounds(table: &Array, text: &Str, separator: &Str, enough: i64) -> Result<*mut Slot>;
    Reads WordBounds = string::word_bounds(table: &Array, text: &Str, enough: i64) -> Result<*mut Slot>;
    Pure KeepPiece = string::keep(piece: &Str) -> Owned<Str>;

    /// An empty array with room for `capacity` elements, the size of a literal.
    Reads NewArray = array::new(info: &'static TypeInfo, capacity: i64) -> Owned<Array>;
    /// Makes room for one more element in a full array.
    Writes GrowArray = array::grow(array: &Array) -> Result<()>;
    /// Makes room for `capacity` elements in all.
    Writes ReserveArray = array::reserve(array: &Array, capacity: i64) -> Result<()>;
    /// Turns an array of one element into `length` copies of it.
    Writes FillArray = array::fill(array: &Array, length: i64) -> Result<()>;
    /// Takes the last element out and puts it back at `position`.
    Writes MoveLast = array::move_last(array: &Array, position: i64) -> Result<()>;
    Writes RemoveElement = array::remove(array: &Array, position: i64) -> Result<()>;
    Writes ReverseArray = array::reverse(array: &Array) -> ();
    /// Stable and ascending. Tuples and arrays order by their elements, and NaN goes last.
    Writes SortArray = interruptible::sort(array: &Array) -> Result<()>;
    /// `keys` holds `SortKey`s. False if they are not totally ordered, and the array is then as it was.
    Writes SortByKeys = interruptible::sort_by_keys(array: &Array, extracted: &Array, keys: &Str) -> Result<bool>;
    /// False. It marks a function that the optimiser may replace with a call of `SortByKeys`.
    Writes HasSortKeys = array::has_sort_keys(array: &Array) -> bool;
    Reads SliceArray = array::slice(array: &Array, start: i64, end: i64) -> Result<Owned<Array>>;
    /// Both arrays have the same type.
    Reads ConcatArrays = array::concat(left: &Array, right: &Array) -> Result<Owned<Array>>;
    /// `array.slice(start, end) + more`
    Reads ConcatSlice = array::concat_slice(array: &Array, start: i64, end: i64, more: &Array) -> Result<Owned<Array>>;
    Pure CheckSlice = array::check_slice(start: i64, end: i64, length: i64) -> Result<()>;
    /// As `SliceArray`, `ConcatArrays` and `ConcatSlice`, but in place if an array has no other reference.
    Writes NarrowArray = array::narrow(array: Offered<Array>, start: i64, end: i64) -> Result<Owned<Array>>;
    Writes ExtendArray = array::extend(left: Offered<Array>, right: Offered<Array>) -> Result<Owned<Array>>;
    Writes SpliceArray = array::splice(array: Offered<Array>, start: i64, end: i64, more: &Array) -> Result<Owned<Array>>;
    /// Elements of any type are written as `print` writes them.
    Reads Join = array::join(array: &Array, separator: &Str) -> Result<Owned<Str>>;

    // A lookup gives the address of the value's slots, or null. The address holds until the next
    // insertion or removal. Bool keys go through the functions for ints, and
    // tuples, records and variants through those for `any`.
    Reads NewMap = map::new(info: &'static TypeInfo) -> Owned<Map>;
    Reads FindInt = map::find_int(map: &Map, key: i64) -> *mut Slot;
    Reads FindString = map::find_string(map: &Map, key: &Str) -> *mut Slot;
    Reads FindAny = map::find_any(map: &Map, key: &Any) -> *mut Slot;
    /// Adds the key if it is absent. References in its value are then `NOTHING` until the caller stores.
    Writes InsertInt = map::insert_int(map: &Map, key: i64) -> Result<*mut Slot>;
    Writes InsertString = map::insert_string(map: &Map, key: &Str) -> Result<*mut Slot>;
    /// Fails unless the key holds an int, a bool or a string, or is made of those. It stores a copy.
    Writes InsertAny = map::insert_any(map: &Map, key: &Any) -> Result<*mut Slot>;
    /// True if the key was there.
    Writes RemoveInt = map::remove_int(map: &Map, key: i64) -> bool;
    Writes RemoveString = map::remove_string(map: &Map, key: &Str) -> bool;
    Writes RemoveAny = map::remove_any(map: &Map, key: &Any) -> bool;
    /// What a script gets in place of a key that it could change.
    Reads CopyKey = map::copy_key(key: &Any) -> Owned<Any>;
    Reads MapLength = map::length(map: &Map) -> i64;
    /// The first `most` keys, as an array of type `info`. They are copies if they are `changeable`.
    Reads MapKeys = map::keys(map: &Map, info: &'static TypeInfo, most: i64, changeable: bool) -> Result<Owned<Array>>;
    Reads MapValues = map::values(map: &Map, info: &'static TypeInfo, most: i64) -> Result<Owned<Array>>;
    /// The first entry's cursor that is at least `cursor`, or -1. Cursors start at 0, grow in
    /// insertion order, and stay true however the map changes.
    Reads SeekEntry = map::seek(map: &Map, cursor: i64) -> i64;
    /// The address of the key's slot; the value's slots follow it.
    Reads MapEntry = map::entry(map: &Map, cursor: i64) -> *mut Slot;

    /// By content, whatever the two types are. An int equals the same float.
    Reads ObjectsEqual = compare::objects_equal(left: &Any, right: &Any) -> bool;
    /// Negative, zero or positive, in the order of `SortArray`.
    Reads CompareObjects = compare::objects_order(left: &Any, right: &Any) -> Result<i64>;
    Reads IsSame = compare::is_same(left: &Any, right: &Any) -> bool;
    Pure FunctionsEqual = compare::functions_equal(
        left: &'static Callable, left_environment: &Object,
        right: &'static Callable, right_environment: &Object
    ) -> bool;

    Pure IntToAny = any::from_int(value: i64) -> Owned<Any>;
    Pure FloatToAny = any::from_float(value: f64) -> Owned<Any>;
    Pure BoolToAny = any::from_bool(value: bool) -> Owned<Any>;
    Pure AnyToInt = dynamic::to_int(value: &Any) -> Result<i64>;
    /// An int converts.
    Pure AnyToFloat = dynamic::to_float(value: &Any) -> Result<f64>;
    Pure AnyToBool = dynamic::to_bool(value: &Any) -> Result<bool>;
    Pure AnyToString = dynamic::to_string(value: &Any) -> Result<Owned<Str>>;
    /// An object whose type is `target`: `value` itself if it has that type, else a converted copy.
    /// For a function, a session or `()`, that object is the box.
    Reads ConvertAny = dynamic::convert(value: &Any, target: &'static TypeInfo) -> Result<Owned<Any>>;
    /// As `ConvertAny`, for a caller that only reads the copy. It may be one that was made before.
    Reads ConvertRemembering = dynamic::convert_remembering(value: &Any, target: &'static TypeInfo) -> Result<Owned<Any>>;
    /// In a program that uses `ConvertRemembering`, this comes before each change to an array or a map of `any`.
    Acts NoteChange = dynamic::note_change(collection: &Any) -> ();
    Acts ForgetConversions = dynamic::forget_conversions() -> ();
    /// As `ConvertAny`, but it gives a list of the fields whose defaults have to be run. For each index from 0,
    /// until `DefaultAt` gives `NO_DEFAULT`, the caller runs that default and calls `FillDefault`.
    Reads ConvertLeavingDefaults = dynamic::convert_leaving_defaults(value: &Any, target: &'static TypeInfo)
        -> Result<Owned<Array>>;
    /// Likewise, to the type that `AnySet` or `AnyAppend` would convert to.
    Reads ConvertForElement = dynamic::convert_for_element(collection: &Any, index: &Any, value: &Any)
        -> Result<Owned<Array>>;
    Acts DefaultAt = dynamic::default_at(list: &Array, index: i64) -> i64;
    Acts FillDefault = dynamic::fill_default(list: &Array, index: i64, value: &Any) -> Result<()>;
    Acts TakeConverted = dynamic::take_converted(list: &Array) -> Owned<Any>;
    /// Whether `ConvertAny` would give the value itself.
    Pure AnyHolds = dynamic::holds(value: &Any, wanted: &'static TypeInfo) -> bool;
    /// Whether `TypeOf` would give the name of that kind.
    Pure AnyHasKind = dynamic::has_kind(value: &Any, kind: Kind) -> bool;
    /// -1 for whatever is no string.
    Pure AnyStringLength = dynamic::string_length(value: &Any) -> i64;
    Pure AnyIsTuple = dynamic::is_tuple(value: &Any, count: i64) -> bool;
    Pure ExpectKind = dynamic::expect_kind(value: &Any, kind: Kind) -> Result<()>;
    /// Fails unless `value` is a function of `count` parameters.
    Pure ExpectFunction = dynamic::expect_function(value: &Any, count: i64) -> Result<()>;
    /// Fails unless `value` is a tuple or an array of `count` elements.
    Reads ExpectLength = dynamic::expect_length(value: &Any, count: i64) -> Result<()>;
    Pure TypeOf = dynamic::type_of(value: &Any) -> Owned<Str>;
    /// Every operator that gives a value, as on the operands' own types: `+` joins text and arrays.
    Reads AnyArithmetic = dynamic::arithmetic(operator: DynamicOperator, left: &Any, right: &Any)
        -> Result<Owned<Any>>;
    /// Likewise, but it lengthens `left` in place if this is its only reference.
    Acts AnyUpdate = dynamic::update(operator: DynamicOperator, left: Offered<Any>, right: &Any) -> Result<Owned<Any>>;
    /// Whether `AnyGrowAt` can do `collection[index] = left + right`, because that slot holds `left`.
    Reads AnyCanGrowAt = dynamic::can_grow_at(collection: &Any, index: &Any, left: &Any, right: &Any) -> bool;
    Writes AnyGrowAt = dynamic::grow_at(collection: &Any, index: &Any, left: Offered<Any>, right: &Any)
        -> Result<Owned<Any>>;
    /// As it is printed. A string stays the same string.
    Reads AnyToText = dynamic::to_text(value: &Any) -> Result<Owned<Str>>;
    Reads AnyOrder = dynamic::order(operator: DynamicOperator, left: &Any, right: &Any) -> Result<bool>;
    Pure AnyNegate = dynamic::negate(value: &Any) -> Result<Owned<Any>>;
    /// Of a string, an array, a tuple or a map.
    Reads AnyLength = dynamic::length(value: &Any) -> Result<i64>;
    /// Indexes an array, a tuple or a map.
    Reads AnyGet = dynamic::get(collection: &Any, index: &Any) -> Result<Owned<Any>>;
    /// Gives `()` for `()`, and for a key or a field that is missing.
    Reads AnyGetOrNothing = dynamic::get_or_nothing(collection: &Any, index: &Any) -> Result<Owned<Any>>;
    /// Converts `value` to the type of the slot.
    Writes AnySet = dynamic::set(collection: &Any, index: &Any, value: &Any) -> Result<()>;
    Writes AnyAppend = dynamic::append(array: &Array, value: &Any) -> Result<()>;
    Writes AnyPop = dynamic::pop(array: &Array) -> Result<Owned<Any>>;
    /// A key of another type than the map's is absent.
    Reads AnyHasKey = dynamic::has_key(map: &Map, key: &Any) -> bool;
    Writes AnyRemoveKey = dynamic::remove_key(map: &Map, key: &Any) -> bool;
    /// What `for ... in` indexes: an array or a tuple itself, or a map's `(key, value)` pairs.
    Reads AnyItems = dynamic::items(collection: &Any) -> Result<Owned<Any>>;

    /// Wraps. Zero to a negative power is a division by zero.
    Pure IntPower = math::int_power(base: i64, exponent: i64) -> Result<i64>;
    Pure FloatPower = math::float_power(base: f64, exponent: f64) -> f64;
    Pure FloatRemainder = math::float_remainder(left: f64, right: f64) -> f64;
    Pure Exp = math::exp(x: f64) -> f64;
    Pure Ln = math::ln(x: f64) -> f64;
    Pure Log = math::log(x: f64) -> f64;
    Pure Sin = math::sin(x: f64) -> f64;
    Pure Cos = math::cos(x: f64) -> f64;
    Pure Tan = math::tan(x: f64) -> f64;
    Pure Sinh = math::sinh(x: f64) -> f64;
    Pure Cosh = math::cosh(x: f64) -> f64;
    Pure Tanh = math::tanh(x: f64) -> f64;
    Pure Arcsin = math::arcsin(x: f64) -> f64;
    Pure Arccos = math::arccos(x: f64) -> f64;
    Pure Arctan = math::arctan(x: f64) -> f64;
    Pure Arcsinh = math::arcsinh(x: f64) -> f64;
    Pure Arccosh = math::arccosh(x: f64) -> f64;
    Pure Arctanh = math::arctanh(x: f64) -> f64;

    Pure ParseInt = number::parse_int(text: &Str) -> Result<i64>;
    Pure ParseFloat = number::parse_float(text: &Str) -> Result<f64>;
    Pure ToFixed = number::to_fixed(value: f64, digits: i64) -> Result<Owned<Str>>;
    Pure IntToFixed = number::int_to_fixed(value: i64, digits: i64) -> Result<Owned<Str>>;
    /// Each `format` is a packed [`crate::Format`].
    Pure FormatInt = format::int(value: i64, format: i64) -> Result<Owned<Str>>;
    Pure FormatFloat = format::float(value: f64, format: i64) -> Result<Owned<Str>>;
    Pure FormatText = format::text(value: &Str, format: i64) -> Result<Owned<Str>>;
    Reads FormatAny = format::any(value: &Any, format: i64) -> Result<Owned<Str>>;
    Pure IntToShortest = number::int_to_shortest(value: i64) -> Result<Owned<Str>>;
    Pure ToShortest = number::to_shortest(value: f64) -> Result<Owned<Str>>;
    Acts Random = random::float() -> f64;
    Acts RandomInt = random::int(low: i64, high: i64) -> Result<i64>;

    Pure Matches = pattern::matches(text: &Str, pattern: &Str) -> Result<bool>;
    Reads Captures = pattern::captures(text: &Str, pattern: &Str) -> Result<Owned<Array>>;
    Reads FindAll = pattern::find_all(text: &Str, pattern: &Str) -> Result<Owned<Array>>;
    Pure ReplaceMatches = pattern::replace(text: &Str, pattern: &Str, with: &Str) -> Result<Owned<Str>>;
    // The same four, with what `resolve_pattern` has made of the pattern, and a slot that starts as zero.
    Pure MatchesLiteral = pattern::matches_literal(text: &Str, resolved: &Str, home: *mut Slot) -> Result<bool>;
    Reads CapturesLiteral = pattern::captures_literal(text: &Str, resolved: &Str, home: *mut Slot) -> Result<Owned<Array>>;
    Reads FindAllLiteral = pattern::find_all_literal(text: &Str, resolved: &Str, home: *mut Slot) -> Result<Owned<Array>>;
    Pure ReplaceLiteral = pattern::replace_literal(text: &Str, resolved: &Str, with: &Str, home: *mut Slot)
        -> Result<Owned<Str>>;
    /// As `WordBounds`, for the groups that `Captures` would give.
    Reads GroupBounds = pattern::group_bounds(table: &Array, text: &Str, pattern: &Str) -> Result<*mut Slot>;
    Reads LiteralGroupBounds = pattern::literal_group_bounds(table: &Array, text: &Str, resolved: &Str, home: *mut Slot)
        -> Result<*mut Slot>;
    /// Objects become `{string: any}` and arrays `any[]`.
    Reads ParseJson = json::parse(text: &Str) -> Result<Owned<Any>>;
    /// What `ParseJson`, indexing by `keys` and a conversion would give, or else `NOTHING`. With
    /// `lists_defaults`, it is a list as from `ConvertLeavingDefaults`.
    Reads DecodeJson = json::decode(text: &Str, keys: &Str, target: &'static TypeInfo, lists_defaults: bool)
        -> Result<Owned<Any>>;
    Acts DecodeJsonFile = json::decode_file(path: &Str, keys: &Str, target: &'static TypeInfo, lists_defaults: bool)
        -> Result<Owned<Any>>;
    Reads ToJson = json::write(value: &Any) -> Result<Owned<Str>>;

    Acts Time = clock::time() -> i64;
    Acts Millis = clock::millis() -> i64;
    Acts Sleep = clock::sleep(millis: i64) -> Result<()>;
    /// Of the local date at Unix time `time`: 0 is the weekday from Sunday, 1 the month from 0,
    /// 2 the day, and 3 the year.
    Acts DatePart = clock::date_part(time: i64, part: i64) -> i64;

    Acts ReadFile = files::read(path: &Str) -> Result<Owned<Str>>;
    Acts WriteFile = files::write(text: &Str, path: &Str) -> Result<()>;
    Acts AppendFile = files::append(text: &Str, path: &Str) -> Result<()>;
    Acts ReplaceFile = files::replace(text: &Str, path: &Str) -> Result<()>;
    Acts LockFile = files::lock(path: &Str) -> Result<()>;
    Acts UnlockFile = files::unlock(path: &Str) -> Result<()>;
    Acts Exists = files::exists(path: &Str) -> bool;
    Acts IsFile = files::is_file(path: &Str) -> bool;
    Acts IsDir = files::is_dir(path: &Str) -> bool;
    Acts IsLink = files::is_link(path: &Str) -> bool;
    Acts RealPath = files::real_path(path: &Str) -> Result<Owned<Str>>;
    Acts FileSize = files::size(path: &Str) -> Result<i64>;
    Acts ModifiedTime = files::modified_time(path: &Str) -> Result<i64>;
    Acts ListDir = files::list_dir(path: &Str) -> Result<Owned<Array>>;
    Acts Glob = files::glob(pattern: &Str) -> Result<Owned<Array>>;
    Pure EscapeGlob = files::escape_glob(name: &Str) -> Result<Owned<Str>>;
    Acts SetMode = files::set_mode(path: &Str, mode: i64) -> Result<()>;
    Acts MakeDir = files::make_dir(path: &Str) -> Result<()>;
    Acts RemoveFile = files::remove_file(path: &Str) -> Result<()>;
    Acts TempDir = files::temp_dir() -> Result<Owned<Str>>;
    Pure BaseName = files::base_name(path: &Str) -> Owned<Str>;
    Pure DirName = files::dir_name(path: &Str) -> Owned<Str>;
    Pure JoinPath = files::join_path(folder: &Str, name: &Str) -> Owned<Str>;

    /// Options are numbered in the order of these calls. `kind` is `Void` for a flag, else the
    /// type of the value. `default` is for `--help` alone, and empty if unknown.
    Acts DeclareOption = options::declare(names: &Str, help: &Str, kind: Kind, default: &Str) -> ();
    Acts DescribeUsage = options::describe(operands: &Str, summary: &Str) -> ();
    /// Exits after `--help` or a wrong call.
    Acts ParseOptions = options::parse() -> ();
    Acts OptionGiven = options::is_given(option: i64) -> bool;
    /// The value of a given option, as an `any` of its declared type.
    Acts OptionValue = options::value(option: i64) -> Owned<Any>;

    Acts Args = environment::args() -> Result<Owned<Array>>;
    Acts Env = environment::get(name: &Str, default: &Str) -> Owned<Str>;
    Acts SetEnv = environment::set(name: &Str, value: &Str) -> Result<()>;
    Acts Home = environment::home() -> Result<Owned<Str>>;
    Acts Cwd = environment::cwd() -> Result<Owned<Str>>;
    Acts Which = lookup::which(name: &Str) -> Owned<Str>;
    Acts CpuCount = environment::cpu_count() -> i64;

    /// Called first in a script that starts programs: from then on it reads no more of its
    /// standard input than it uses.
    Acts ShareInput = input::share() -> ();
    Acts Scan = input::scan(prompt: &Str) -> Result<Owned<Str>>;
    Acts ReadAll = input::read_all() -> Result<Owned<Str>>;
    Acts Eof = input::eof() -> Result<bool>;

    // Streams of lines nest as their loops do, so these act on the innermost. Leaving a handler
    // while unwinding closes the streams that were opened within it.
    Acts OpenInputLines = lines::open_input() -> ();
    Acts OpenFileLines = lines::open_file(path: &Str) -> Result<()>;
    Acts OpenCommandLines = command::open_lines(argv: &Array) -> Result<()>;
    /// False at the end.
    Acts NextLine = lines::advance() -> Result<bool>;
    Acts TakeLine = lines::take() -> Result<Owned<Str>>;
    /// As `TakeLine`, for a line that is only lent.
    Acts PeekLine = lines::peek() -> Result<Owned<Str>>;
    Acts CloseLines = lines::close() -> ();

    // A pipeline is gathered word by word, then run at once: no script code runs in between.
    Acts AddWord = command::add_word(word: &Str) -> ();
    Acts AddWords = command::add_words(words: &Array) -> ();
    Acts Redirect = command::redirect(kind: Redirection, descriptor: i64, target: &Str) -> ();
    /// `NAME=value`, for this stage alone.
    Acts AddVariable = command::add_variable(name: &Str, value: &Str) -> ();
    /// Starts the next stage.
    Acts Pipe = command::pipe() -> ();
    /// Runs it in the foreground, and gives the last stage's status.
    Acts RunPipeline = command::run() -> Result<i64>;
    /// Ends a command statement: under `failFast`, fails if the pipeline that ran last did.
    Acts EndCommand = command::end_statement() -> Result<()>;
    Acts RunInBackground = command::run_in_background() -> Result<()>;
    /// Before the first word of a list in backticks or `$(...)`. Until the list ends, a `cd` holds.
    /// Leaving a handler while unwinding ends the lists that were begun within it.
    Acts BeginList = command::begin_list() -> ();
    /// Whether it has run `exit`, after which the caller skips the rest of it.
    Acts HasListExited = command::has_list_exited() -> bool;
    Acts EndList = command::end_list() -> ();
    /// Runs it as part of a `$(...)`, and gives its status.
    Acts Substitute = command::substitute() -> Result<i64>;
    /// Ends that list, and gives its output. Fails if the pipeline that ran last did.
    Acts EndSubstitution = command::end_substitution() -> Result<Owned<Str>>;
    /// Likewise, with `none` in place of the failure.
    Acts EndSubstitutionOrNone = command::end_substitution_or_none() -> Result<Option<Owned<Str>>>;
    /// Runs it as part of a list, keeps its output for `TakeOutput` and `TakeErrors`, and gives its status.
    Acts Capture = command::capture() -> Result<i64>;
    /// Likewise, outside any list.
    Acts CaptureAlone = command::capture_alone() -> Result<i64>;
    Acts CaptureWithInput = command::capture_with_input(input: &Str) -> Result<i64>;
    /// Runs each `string[]`, and queues the results for `NextResult`.
    Acts RunAll = command::run_all(argvs: &Array, limit: i64) -> Result<()>;
    /// Readies the next queued result for `TakeOutput` and `TakeErrors`, and gives its status.
    Acts NextResult = command::next_result() -> i64;
    Acts TakeOutput = command::take_output() -> Result<Owned<Str>>;
    Acts TakeErrors = command::take_errors() -> Result<Owned<Str>>;
    Acts Status = command::status() -> i64;
    Acts FailFast = command::fail_fast(is_on: bool) -> ();
    Acts Wait = command::wait() -> Result<()>;

    /// Forks workers for `count` items, and is true in each of them. The parent waits for them, and fills `results`.
    Writes StartWorkers = parallel::start(results: &Array, count: i64, workers: i64) -> Result<bool>;
    /// Likewise, for the pieces of a file.
    Writes StartLineWorkers = parallel::start_lines(results: &Array, path: &Str, workers: i64) -> Result<bool>;
    /// In a worker, the position of its next item. If none is left, the worker exits.
    Acts ClaimItem = parallel::claim() -> i64;
    /// Sends the one element of `results` to the parent, and claims the next item.
    Acts DeliverResult = parallel::deliver(results: &Array) -> Result<i64>;
    /// The lines of a piece, or with `is_streamed` perhaps an array that only `OpenPieceLines` can read.
    Acts TakePiece = parallel::piece(position: i64, is_streamed: bool, is_read_once: bool) -> Result<Owned<Array>>;
    /// Opens a stream over that, or over any other array of strings.
    Acts OpenPieceLines = parallel::open_piece(lines: &Array) -> Result<()>;

    Acts OpenSession = session::open(argv: &Array) -> Result<i64>;
    Acts Send = session::send(session: i64, text: &Str) -> Result<()>;
    /// Consumes nothing when it fails.
    Acts Receive = session::receive(session: i64, text: &Str, millis: i64) -> Result<Owned<Str>>;
    Acts CloseSession = session::close(session: i64) -> Result<i64>;
}
