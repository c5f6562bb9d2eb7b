//! Printing that survives a closed pipe, and never passes a file's control characters on.

use std::io::{self, ErrorKind, Write};

use crate::Failure;

/// Escapes whatever could move the cursor, recolour the screen or reorder a line.
pub fn printable(text: &str) -> String {
    let reorders = |c| matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || reorders(c) { safe.extend(c.escape_default()) } else { safe.push(c) }
    }
    safe
}

/// One line on standard error.
pub fn note(line: &str) {
    // There is nowhere to report a failure of standard error itself.
    let _ = io::stderr().write_all((printable(line) + "\n").as_bytes());
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| note(&format!("warning: {warning}")));
}

/// The result, on standard output. A reader that has gone away is a normal ending.
pub fn print(lines: &[String]) -> Result<(), Failure> {
    let text: String = lines.iter().map(|line| printable(line) + "\n").collect();
    print_bytes(text.as_bytes())
}

/// Likewise, for the contents of a file, which are not escaped.
pub fn print_bytes(bytes: &[u8]) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}"))
        }
        _ => Ok(()),
    }
}
