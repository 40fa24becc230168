//! How Rust signatures become machine signatures.
//!
//! The compiler learns each runtime function's calling contract from its Rust types, so the two
//! cannot drift apart: `&T` is borrowed, `Owned` moves a reference, `Offered` moves it unless the call unwinds,
//! and a `Result` may unwind.

use super::start::Program;
use crate::control::poll;
use crate::control::unwind::raise;
use crate::error::Result;
use crate::process::command::Redirection;
use crate::value::dynamic::DynamicOperator;
use crate::value::{Any, Array, Callable, Counted, Kind, Map, Object, Offered, Owned, Slot, Str, TypeInfo};

/// What one argument or result is to generated code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    Int,
    Float,
    Bool,
    /// A `repr(u8)` enum.
    Tag,
    /// An address that is not counted.
    Pointer,
    BorrowedString,
    OwnedString,
    BorrowedObject,
    OwnedObject,
    BorrowedAny,
    OwnedAny,
}

/// What the optimiser may assume about a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The result depends on the arguments alone, and nothing else happens.
    Pure,
    /// It may read collections and make new ones, but changes nothing.
    Reads,
    /// It changes the outside world or the runtime's own state, but no value of the script's.
    Acts,
    /// It changes the collection that is its first argument.
    Writes,
    /// It never returns normally.
    Fails,
}

pub struct Signature {
    pub symbol: &'static str,
    pub params: &'static [Passing],
    pub result: Option<Passing>,
    /// Whether it can start unwinding. Its result is then meaningless and owns nothing.
    pub can_unwind: bool,
    /// Whether the references that it would take over stay with the caller if it unwinds.
    pub has_offers: bool,
    pub effect: Effect,
}

pub(super) trait Param {
    const PASSING: Passing;
    const IS_OFFERED: bool = false;
}

impl<T: Counted> Param for Offered<T>
where
    Owned<T>: Param,
{
    const PASSING: Passing = <Owned<T> as Param>::PASSING;
    const IS_OFFERED: bool = true;
}

macro_rules! params {
    ($($passing:ident: $($ty:ty),+;)+) => {
        $($(impl Param for $ty {
            const PASSING: Passing = Passing::$passing;
        })+)+
    };
}

params! {
    Int: i64;
    Float: f64;
    Bool: bool;
    Tag: Kind, Redirection, DynamicOperator;
    Pointer: &'static TypeInfo, &'static Callable, &'static Program, *mut Slot, *mut Str, *mut Object,
        *mut Any,        *const *const std::ffi::c_char;
    BorrowedString: &Str;
    OwnedString: Owned<Str>;
    BorrowedObject: &Object, &Array, &Map;
    OwnedObject: Owned<Object>, Owned<Array>, Owned<Map>;
    BorrowedAny: &Any;
    OwnedAny: Owned<Any>;
}

pub(super) trait Return {
    const PASSING: Option<Passing>;
    const CAN_UNWIND: bool = false;
    type Raw: Default;

    /// A builtin cannot be interrupted, so what came while it ran is acted on as it returns. That takes a
    /// function that may unwind anyway, and whose work can be dropped.
    fn or_interruption(self) -> Self
    where
        Self: Sized,
    {
        self
    }

    fn into_machine(self) -> Self::Raw;
}

impl Return for () {
    const PASSING: Option<Passing> = None;
    type Raw = ();

    fn into_machine(self) {}
}

macro_rules! plain_returns {
    ($($ty:ty),+) => {
        $(impl Return for $ty {
            const PASSING: Option<Passing> = Some(<$ty as Param>::PASSING);
            type Raw = Self;

            fn into_machine(self) -> Self {
                self
            }
        })+
    };
}

plain_returns!(i64, f64, bool, *mut Slot);

impl<T: Counted> Return for Owned<T>
where
    Self: Param,
{
    const PASSING: Option<Passing> = Some(<Self as Param>::PASSING);
    type Raw = *mut T;

    fn into_machine(self) -> *mut T {
        self.into_raw().as_ptr()
    }
}

impl<T: Return> Return for Result<T> {
    const PASSING: Option<Passing> = T::PASSING;
    const CAN_UNWIND: bool = true;
    type Raw = T::Raw;

    #[inline(always)]
    fn or_interruption(self) -> Self {
        self.and_then(|result| poll().map(|()| result))
    }

    fn into_machine(self) -> T::Raw {
        self.map(T::into_machine).unwrap_or_else(|cause| {
            raise(cause);
            T::Raw::default()
        })
    }
}

/// A `string?`.
impl Return for Option<Owned<Str>> {
    const PASSING: Option<Passing> = Some(Passing::OwnedString);
    type Raw = *mut Str;

    fn into_machine(self) -> *mut Str {
        self.map_or_else(|| Any::nothing().into_machine().cast(), Owned::into_machine)
    }
}

/// Declares [`Export`](crate::Export), and gives each row's function a C symbol.
macro_rules! exports {
    ($(
        $(#[$doc:meta])*
        $effect:ident $variant:ident = $module:ident::$function:ident($($param:ident: $ty:ty),*) -> $result:ty;
    )+) => {
        /// A function that generated code can call.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Export {
            $($(#[$doc])* $variant,)+
        }

        impl Export {
            pub const ALL: &[Export] = &[$(Self::$variant),+];

            pub fn signature(self) -> &'static $crate::abi::Signature {
                use $crate::abi::{Effect, Param, Return, Signature};
                static SIGNATURES: &[Signature] = &[$(Signature {
                    symbol: concat!("cmdr_", stringify!($module), "_", stringify!($function)),
                    params: &[$(<$ty as Param>::PASSING),*],
                    result: <$result as Return>::PASSING,
                    can_unwind: <$result as Return>::CAN_UNWIND,
                    has_offers: false $(|| <$ty as Param>::IS_OFFERED)*,
                    effect: Effect::$effect,
                }),+];
                &SIGNATURES[self as usize]
            }

            /// Where the function is in this process.
            pub fn address(self) -> *const u8 {
                match self {
                    $(Self::$variant => {
                        #[unsafe(export_name = concat!("cmdr_", stringify!($module), "_", stringify!($function)))]
                        #[allow(unused_unsafe)]
                        unsafe extern "C" fn entry($($param: $ty),*) -> <$result as $crate::abi::Return>::Raw {
                            // SAFETY: generated code keeps the contract that the row states.
                            let result: $result = unsafe { $module::$function($($param),*) };
                            use $crate::abi::{Effect, Return};
                            match Effect::$effect {
                                Effect::Pure | Effect::Reads => result.or_interruption().into_machine(),
                                _ => result.into_machine(),
                            }
                        }
                        entry as *const u8
                    })+
                }
            }
        }
    };
}

pub(super) use exports;
