//! How Rust signatures become machine signatures.
//!
//! The compiler learns each runtime function's calling contract from its Rust types, so the two
//! cannot drift apart: `&T` is borrowed, [`Owned`] moves a reference, and a `Result` may unwind.

use std::cell::Cell;
use std::ops::Deref;
use std::ptr::NonNull;

use crate::layout::{
    Array, Callable, DynamicOperator, Kind, Map, Object, Program, RedirectionKind, Slot, Str, TypeInfo,
};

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
    pub effect: Effect,
}

/// One counted reference.
#[repr(transparent)]
pub struct Owned<T: Counted>(NonNull<T>);

/// A heap value that starts with its reference count.
pub trait Counted {
    /// Gives up one reference, and frees the value if it was the last.
    ///
    /// # Safety
    /// The caller owns a reference to `value` and does not use it again.
    unsafe fn release(value: NonNull<Self>);
}

impl<T: Counted> Owned<T> {
    /// # Safety
    /// The caller owns a reference to `value`, and hands it over.
    pub unsafe fn from_raw(value: NonNull<T>) -> Self {
        Self(value)
    }

    pub fn into_raw(self) -> NonNull<T> {
        std::mem::ManuallyDrop::new(self).0
    }

    /// The slot that now owns this reference.
    pub(crate) fn into_slot(self) -> Slot {
        self.into_raw().as_ptr() as Slot
    }

    /// One more reference to a borrowed value.
    #[inline]
    pub fn share(value: &T) -> Self {
        let value = NonNull::from(value);
        // SAFETY: a counted value starts with its count.
        unsafe { value.cast::<Cell<i64>>().as_ref() }.update(|count| count + 1);
        Self(value)
    }
}

impl<T: Counted> Clone for Owned<T> {
    fn clone(&self) -> Self {
        Self::share(self)
    }
}

impl<T: Counted> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the reference that `self` owns keeps the value alive.
        unsafe { self.0.as_ref() }
    }
}

impl<T: Counted> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: `self` owns one reference and is going away.
        unsafe { T::release(self.0) }
    }
}

pub trait Param {
    const PASSING: Passing;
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
    Tag: Kind, RedirectionKind, DynamicOperator;
    Pointer: &'static TypeInfo, &'static Callable, &'static Program, *mut Slot, *mut Str, *mut Object,
        *const *const std::ffi::c_char;
    BorrowedString: &Str;
    OwnedString: Owned<Str>;
    BorrowedObject: &Object, &Array, &Map;
    OwnedObject: Owned<Object>, Owned<Array>, Owned<Map>;
}

pub trait Return {
    const PASSING: Option<Passing>;
    const CAN_UNWIND: bool = false;
    type Raw: Default;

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

impl<T: Return> Return for crate::Result<T> {
    const PASSING: Option<Passing> = T::PASSING;
    const CAN_UNWIND: bool = true;
    type Raw = T::Raw;

    fn into_machine(self) -> T::Raw {
        self.map(T::into_machine).unwrap_or_else(|cause| {
            crate::unwind::raise(cause);
            T::Raw::default()
        })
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
                            $crate::abi::Return::into_machine(result)
                        }
                        entry as *const u8
                    })+
                }
            }
        }
    };
}

pub(crate) use exports;
