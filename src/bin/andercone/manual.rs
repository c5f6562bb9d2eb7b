//! `andercone completions` and `andercone man`, both made from the definitions of the flags.

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::{Exit, Failure, terminal};

pub fn completions(mut command: Command, shell: Shell) -> Result<Exit, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "andercone", &mut script);
    terminal::print_bytes(&script).map(|()| Exit::Proven)
}

/// One page, with a section for each subcommand.
pub fn page(command: Command) -> Result<Exit, Failure> {
    let render = |page: &mut Vec<u8>| {
        Man::new(command.clone()).render(page)?;
        for subcommand in command.get_subcommands().filter(|it| it.get_arguments().next().is_some())
        {
            let mut options = Vec::new();
            Man::new(subcommand.clone()).render_options_section(&mut options)?;
            let title = format!(".SH ANDERCONE {}", subcommand.get_name().to_uppercase());
            page.extend(
                String::from_utf8_lossy(&options)
                    .replace(".SH ", ".SS ")
                    .replacen(".SS OPTIONS", &title, 1)
                    .bytes(),
            );
        }
        std::io::Result::Ok(())
    };
    let mut page = Vec::new();
    render(&mut page).map_err(|error| error.to_string())?;
    terminal::print_bytes(&page).map(|()| Exit::Proven)
}
