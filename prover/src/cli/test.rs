//! `pomprove test`.

use std::path::PathBuf;

use super::Status;
use super::common::{RunArgs, result_object};
use crate::Error;
use crate::methods::fermat;
use crate::session::input;

/// Run an error-checked Fermat test to base 3, and print RES64
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pomprove test 'J(20011)'
  pomprove test J101 J1000 'F(123)' --json

RES64 is the low 64 bits of 3^(N-1) mod N, as in PFGW. On h*b^n+-1, PRST gives
it only with -fermat, and LLR only with ForcePRP=1.
The exit status is 1 if any number is composite.")]
pub(crate) struct Args {
    /// The numbers, spelled as for prove; an @FILE may list several, one a line
    #[arg(value_name = "NUMBER", required = true, allow_negative_numbers = true)]
    numbers: Vec<String>,
    /// Where to keep checkpoints
    #[arg(long, value_name = "DIR", default_value = ".")]
    checkpoint_dir: PathBuf,
    #[command(flatten)]
    run: RunArgs,
}

pub(crate) fn run(args: Args) -> Result<Status, Error> {
    // A typing error in the last number should not wait for the others to finish.
    let numbers = args.numbers.iter().map(|text| input::numbers(text));
    let mut status = Status::Success;
    for number in numbers.collect::<Result<Vec<_>, _>>()?.concat() {
        let path = args
            .checkpoint_dir
            .join(format!("{}.test.checkpoint", number.file_stem()));
        let mut session = args.run.session("test", &number, path)?;
        let residue = fermat::test(number.ring(&args.run.ring_options()).as_mut(), &mut session)?;
        session.clear();

        let (verdict, words) = if residue.probable_prime {
            ("probable-prime", "a probable prime")
        } else {
            status = Status::Composite;
            ("composite", "composite")
        };
        let res64 = format!("{:016X}", residue.res64);
        let text = format!("{} is {words}: RES64 {res64}", number.with_formula());
        let mut object = result_object(verdict, &number);
        object["res64"] = res64.into();
        object["errors"] = residue.errors.into();
        session.conclude(args.run.report(&text, &object))?;
        if crate::session::signal::received().is_some() {
            return Err(Error::Interrupted);
        }
    }
    Ok(status)
}
