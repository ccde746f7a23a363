//! The functions that JavaScript calls. One buffer holds a request, and then its reply.
//!
//! They are `unsafe` only in that the linker takes their names on trust.

use std::cell::RefCell;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

#[link(wasm_import_module = "playground")]
unsafe extern "C" {
    safe fn has_checked(cycles: usize);
}

/// Gives the buffer's address, once it has this length.
#[unsafe(no_mangle)]
extern "C" fn buffer(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// Replaces the request with its reply, and gives the reply's length.
#[unsafe(no_mangle)]
extern "C" fn answer() -> usize {
    BUFFER.with_borrow_mut(|buffer| {
        let reply = super::answer(buffer, &|cycles| has_checked(cycles));
        *buffer = reply.into_bytes();
        buffer.len()
    })
}
