//! The `rungvm` command.

mod arguments;
mod build;
mod c_array;
mod hex;
mod inspect;
mod link;
mod macros;
mod needs;
mod outcome;
mod output;
mod progress;
mod run;
mod serve;
mod state;
mod test;

use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::Parser;

fn main() -> ExitCode {
    outcome::report(match Arguments::parse().command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Test { paths } => test::test(&paths),
        Command::Check { program } => inspect::check(&program),
        Command::Needs { programs } => needs::print(&programs),
        Command::Build(arguments) => build::build(&arguments),
        Command::List { program, bytecode: true, debug, .. } => {
            inspect::list_bytecode(&program, debug)
        }
        Command::List { program, comments, .. } => inspect::list(&program, comments),
        Command::Serve(arguments) => serve::serve(&arguments),
        Command::Link(arguments) => link::link(&arguments),
    })
}
