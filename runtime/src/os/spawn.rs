//! Starting a program. The child borrows our memory until it has become that program, so the cost does
//! not grow with the heap.
//!
//! Invariant: a program inherits what the script did: its descriptors, and the signals that were ignored,
//! `SIGPIPE` aside. It gets nothing of the runtime's own, and no signal is blocked.

use std::convert::Infallible;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::ptr;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::descriptor::{self, adopt};
use super::fault::{Attempt, Fault, check};
use super::process::Pid;
use super::{environment, signal};

/// Commands can redirect the descriptors from 0 to 9.
pub const REDIRECTABLE: usize = 10;
/// The child makes a few system calls, and no more.
const CHILD_STACK_SIZE: usize = 32 << 10;

/// A file that was found, and what to hand it.
pub struct Program {
    pub path: CString,
    pub arguments: Vec<CString>,
    /// Each is `NAME=value`, and hides the script's variable of that name. No name comes twice.
    pub variables: Vec<CString>,
}

/// What one of the child's descriptors is to be.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Inherited,
    Closed,
    /// What this descriptor of the script's is.
    Copy(RawFd),
}

#[derive(Clone, Copy)]
pub enum Streams<'a> {
    Descriptors([Source; REDIRECTABLE]),
    /// The path of the terminal that it gets for 0, 1 and 2, and as its controlling terminal.
    Terminal(&'a CStr),
}

/// How a child stands towards the script's terminal.
#[derive(Clone, Copy, PartialEq)]
pub enum Attachment {
    /// In our process group, so that it has the terminal and Ctrl-C.
    Attached,
    /// Likewise, but it ignores `SIGINT`.
    Shielded,
    /// In a session of its own.
    Detached,
}

/// All that the child needs, made beforehand, since it must not allocate.
struct Image<'a> {
    path: &'a CStr,
    arguments: Vec<*const c_char>,
    /// `None` for the script's own.
    variables: Option<Vec<*const c_char>>,
    streams: Streams<'a>,
}

impl<'a> Image<'a> {
    fn new(program: &'a Program, streams: Streams<'a>) -> Self {
        let arguments = program.arguments.iter().map(|argument| argument.as_ptr());
        Self {
            path: &program.path,
            arguments: arguments.chain([ptr::null()]).collect(),
            variables: (!program.variables.is_empty()).then(|| environment::list_with(&program.variables)),
            streams,
        }
    }

    /// # Safety
    /// As for [`rewire`].
    unsafe fn execute(&self) -> Attempt<Infallible> {
        let variables = self.variables.as_ref().map_or_else(environment::list, Vec::as_ptr);
        // SAFETY: the caller gives up its descriptors. Both lists hold C strings, and end in null.
        unsafe {
            rewire(self.streams)?;
            libc::execve(self.path.as_ptr(), self.arguments.as_ptr(), variables);
        }
        Err(Fault::last())
    }
}

/// The way back for the reason why a program did not start, in case the child cannot write to our memory.
/// An emulator such as QEMU gives it a copy instead, and does not make us wait.
struct Backchannel {
    reader: OwnedFd,
    /// Above the descriptors that the child may replace.
    writer: OwnedFd,
}

/// Set once a child has been seen to write to our memory. From then on none needs a [`Backchannel`].
static IS_MEMORY_SHARED: AtomicBool = AtomicBool::new(false);

impl Backchannel {
    fn open() -> Attempt<Self> {
        let (reader, writer) = descriptor::pipe()?;
        // SAFETY: the copy is a new descriptor.
        let writer =
            unsafe { adopt(libc::fcntl(writer.as_raw_fd(), libc::F_DUPFD_CLOEXEC, REDIRECTABLE as c_int)) }?;
        Ok(Self { reader, writer })
    }

    fn send(&self, code: c_int) {
        _ = descriptor::write(self.writer.as_raw_fd(), &[code as u8]);
    }

    /// Waits until the child has become the program, which closes its end, or has failed to.
    fn receive(self) -> Option<Fault> {
        drop(self.writer);
        let mut code = Vec::with_capacity(1);
        descriptor::read_onto(self.reader.as_raw_fd(), &mut code, 1).ok()?;
        code.first().map(|&code| Fault::System(code.into()))
    }
}

pub fn spawn(program: &Program, streams: Streams, attachment: Attachment) -> Attempt<Pid> {
    struct Errand<'a> {
        image: Image<'a>,
        attachment: Attachment,
        failure: Option<Fault>,
        backchannel: Option<Backchannel>,
    }
    extern "C" fn in_child(errand: *mut c_void) -> c_int {
        IS_MEMORY_SHARED.store(true, Relaxed);
        // SAFETY: the parent sleeps until this process has become the program or has exited, or else the
        // errand is a copy. Either way it is ours, as are the descriptors and the signal actions.
        unsafe {
            let errand = &mut *errand.cast::<Errand>();
            leave_script_behind(errand.attachment);
            errand.failure = errand.image.execute().err();
            if let (Some(backchannel), Some(Fault::System(code))) = (&errand.backchannel, &errand.failure) {
                backchannel.send(*code);
            }
        }
        127
    }

    let backchannel = if IS_MEMORY_SHARED.load(Relaxed) { None } else { Backchannel::open().ok() };
    let mut errand = Errand { image: Image::new(program, streams), attachment, failure: None, backchannel };
    let mut stack = MaybeUninit::<[u128; CHILD_STACK_SIZE / size_of::<u128>()]>::uninit();
    let flags = libc::CLONE_VM | libc::CLONE_VFORK | libc::SIGCHLD;
    // No handler of ours may run in the child, where it would write to our memory.
    let (pid, failure) = signal::blocking_all(|| {
        // SAFETY: the stack is aligned, and it and the errand outlast the child's use of them.
        let pid = check(unsafe {
            libc::clone(in_child, stack.as_mut_ptr().add(1).cast(), flags, (&raw mut errand).cast())
        })?;
        let backchannel = errand.backchannel.filter(|_| !IS_MEMORY_SHARED.load(Relaxed));
        Attempt::Ok((pid, backchannel.map_or(errand.failure, Backchannel::receive)))
    })?;
    let Some(fault) = failure else { return Ok(pid) };
    // SAFETY: the status is not asked for.
    while matches!(check(unsafe { libc::waitpid(pid, ptr::null_mut(), 0) }), Err(Fault::System(libc::EINTR)))
    {
    }
    Err(fault)
}

/// Turns this process into the program, and returns only if it cannot.
///
/// # Safety
/// As for [`rewire`].
pub unsafe fn replace_process(program: &Program, streams: Streams) -> Attempt<Infallible> {
    // SAFETY: as the caller promises.
    unsafe { Image::new(program, streams).execute() }
}

/// Gives a new child the signal actions that the script was started with, and blocks none.
pub fn leave_script_behind(attachment: Attachment) {
    if attachment == Attachment::Detached {
        // SAFETY: `setsid` has no preconditions.
        unsafe { libc::setsid() };
    }
    signal::restore_inherited(attachment == Attachment::Shielded);
}

/// Gives this process the descriptors that `streams` describes.
///
/// # Safety
/// This is a child, which never returns to code that owns one of the first ten descriptors.
pub unsafe fn rewire(streams: Streams) -> Attempt<()> {
    // SAFETY: the path is a C string, the other calls take plain numbers, and the caller gives up the
    // descriptors that they replace.
    unsafe {
        let mut sources = match streams {
            Streams::Descriptors(sources) => sources,
            Streams::Terminal(path) => {
                let terminal = check(libc::open(path.as_ptr(), libc::O_RDWR | libc::O_CLOEXEC))?;
                std::array::from_fn(
                    |target| if target <= 2 { Source::Copy(terminal) } else { Source::Inherited },
                )
            }
        };
        // A source that is a target too moves out of the way first, as 1 must in `2>&1 > f`.
        let untouched =
            sources.iter().rposition(|&source| source != Source::Inherited).map_or(0, |last| last + 1);
        let is_target = sources.map(|source| source != Source::Inherited);
        for source in &mut sources {
            if let Source::Copy(descriptor) = source
                && is_target.get(*descriptor as usize) == Some(&true)
            {
                *descriptor = check(libc::fcntl(*descriptor, libc::F_DUPFD_CLOEXEC, untouched as c_int))?;
            }
        }
        for (target, source) in (0..).zip(sources) {
            match source {
                Source::Inherited => {}
                Source::Closed => _ = libc::close(target),
                Source::Copy(descriptor) => _ = check(libc::dup2(descriptor, target))?,
            }
        }
    }
    Ok(())
}
