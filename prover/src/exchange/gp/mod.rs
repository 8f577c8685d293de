//! A PARI/GP script that checks a Pomerance proof with no code of ours but its own few lines.

use pomcert_format::{Certificate, Hint, Nat, formula};
use rug::Integer;
use rug::integer::Order::Msf;

use super::{integer, pomerance};
use crate::Error;

/// With `recover` off, a syntax error ends gp with a status other than 0. All that follows is one
/// statement, so a script that is cut short has such an error.
const HEAD: &str = "\
default(recover, 0);
default(debugmem, 0);
default(parisizemax, 2^30);
{iferr(
\\\\ Checks a Pomerance proof that n is prime: (x0, 1) has order 2^r on By^2 = x^3 + ax^2 + x.
\\\\ Run: echo 'quit(2)' | gp -q -f FILE
\\\\ It prints \"prime\" and exits with 0 only if the check has run to its end and the proof holds.
\\\\ The rules are numbered as in Pomcert's SPEC.md.
";

/// The script: for the quick check if there is a hint, and otherwise for the full one.
pub(crate) fn write(certificate: &Certificate, hint: Option<&Hint>) -> Result<String, Error> {
    let proof = pomerance(certificate, "gp")?;
    let mut script = String::from(HEAD);
    for (key, value) in &certificate.notes {
        // Printable ASCII in quotes can neither end the comment nor continue it.
        let (key, value) = (key.escape_default(), value.escape_default());
        script += &format!("\\\\ Unchecked note \"{key}\": \"{value}\"\n");
    }
    // The formula becomes code, so it is printed from its syntax tree and never copied.
    let formula = match certificate.formula.as_deref().map(formula::parse) {
        None => "n".into(),
        Some(Ok(tree)) => tree.to_string(),
        Some(Err(error)) => return Err(Error::Input(format!("bad formula: {error}"))),
    };
    let name = if formula == "n" {
        String::new()
    } else {
        format!("{formula}, with ")
    };
    let [n, a, x] = [&certificate.n, &proof.a, &proof.x].map(integer);
    let waypoints: Vec<_> = proof
        .waypoints
        .iter()
        .map(|w| integer(w).to_string())
        .collect();
    let (r, waypoints) = (proof.r, waypoints.join(", "));
    let (check, which) = match hint {
        None => (include_str!("full.gp").into(), ""),
        Some(hint) => (quick(hint), ", \"; quick check\""),
    };
    Ok(format!(
        "{script}\nn = {n};\na = {a};\nx0 = {x};\nr = {r};\nwaypoints = [{waypoints}];\n\
         name = \"{name}\";\nformula = ((U, V) -> {formula});\n\n{}\n{check}\
         print(\"prime: \", name, logint(n, 10) + 1, \" digits, of which the last are \", n % 10^20{which});\n\
         quit(0),\n\nfailure, print(\"error: \", failure); quit(2))}}\n",
        include_str!("curve.gp")
    ))
}

fn quick(hint: &Hint) -> String {
    let point = |[x, y]: &[Nat; 2]| format!("[{}, {}]", integer(x), integer(y));
    let midpoints: Vec<_> = hint.m.iter().map(point).collect();
    format!(
        "\\\\ The quick check, from a hint. It assumes that SHA-256 acts as a random function.\n\
         \\\\ A broken rule H is a fault of the hint, not of the certificate.\n\
         proof = {};\nQ = {};\nmidpoints = [{}];\n\n{}",
        Integer::from_digits(&hint.proof, Msf),
        point(&hint.q),
        midpoints.join(",\n  "),
        include_str!("quick.gp")
    )
}
