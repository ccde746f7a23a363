//! Standard output, whose reader may leave early, as `head` does.

use std::io::{self, StdoutLock, Write};

/// What a command does once nobody reads its output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WhenUnread {
    /// Its next write fails, which ends it quietly.
    Stop,
    /// Its output is dropped, so that it still writes its files and exits with its verdict.
    Finish,
}

pub struct StandardOutput {
    stream: StdoutLock<'static>,
    when_unread: WhenUnread,
}

impl StandardOutput {
    pub fn new(stream: StdoutLock<'static>, when_unread: WhenUnread) -> Self {
        Self {
            stream,
            when_unread,
        }
    }

    fn ignores(&self, error: &io::Error) -> bool {
        error.kind() == io::ErrorKind::BrokenPipe && self.when_unread == WhenUnread::Finish
    }
}

impl Write for StandardOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.stream.write(bytes) {
            Err(error) if self.ignores(&error) => Ok(bytes.len()),
            result => result,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self.stream.flush() {
            Err(error) if self.ignores(&error) => Ok(()),
            result => result,
        }
    }
}
