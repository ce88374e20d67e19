//! Shell completions and the man page, from the flags' own descriptions.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::args::Command;
use crate::pipe;
use crate::report::Status;

pub fn completions(shell: Shell) -> Status {
    // The generator panics if its writer fails.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "saxifrage", &mut script);
    Status::Read.after_writing(pipe::stdout().write_all(&script))
}

pub fn man() -> Status {
    Status::Read.after_writing(page().and_then(|page| pipe::stdout().write_all(&page)))
}

/// One page, with a section for each command.
fn page() -> io::Result<Vec<u8>> {
    let (mut command, mut page) = (Command::command().disable_help_subcommand(true), Vec::new());
    command.build();
    let man = Man::new(command.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    for subcommand in command.get_subcommands() {
        let (man, mut sections) = (Man::new(subcommand.clone()), Vec::new());
        man.render_synopsis_section(&mut sections)?;
        man.render_description_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        let subsections = String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ");
        write!(page, ".SH \"SAXIFRAGE {}\"\n{subsections}", subcommand.get_name().to_uppercase())?;
    }
    man.render_extra_section(&mut page)?;
    Ok(String::from_utf8_lossy(&page).replace(".SH EXTRA", ".SH \"EXIT STATUS\"").into())
}
