//! The solver as a WebAssembly module, for the JavaScript in `package/`.
//!
//! An instance serves one call of [`run`] and is then dropped, so a trap spoils nothing.

mod explain;
mod host;
mod matrices;
mod request;
mod solve;

use request::{Failure, Request, Task};

/// Takes the host's request, and gives it the outputs of the task or else an `error`.
#[cfg_attr(target_arch = "wasm32", unsafe(no_mangle))]
pub extern "C" fn run() {
    std::panic::set_hook(Box::new(|panic| host::give("panic", panic.to_string().as_bytes())));
    if let Err(failure) = serve() {
        host::give_json("error", &failure);
    }
}

fn serve() -> Result<(), Failure> {
    let request = Request::take()?;
    let source = request.source()?;
    host::give_json("warnings", &source.file().map_or(&[][..], |file| &file.warnings));
    match request.task {
        Task::Solve => solve::run(&source, &request.settings, request.items),
        Task::Explain => explain::run(&source, &request.settings),
    }
}
