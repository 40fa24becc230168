//! Errors on their way to a handler.

#[derive(Debug, PartialEq, Eq)]
pub enum Cause {
    Error(Vec<u8>),
}

impl Cause {
    pub fn error(message: impl Into<Vec<u8>>) -> Self {
        Self::Error(message.into())
    }
}

pub fn raise(Cause::Error(message): Cause) {
    eprintln!("error: {}", String::from_utf8_lossy(&message));
    std::process::exit(1);
}

pub fn out_of_memory() -> ! {
    eprintln!("error: out of memory");
    std::process::exit(1);
}
