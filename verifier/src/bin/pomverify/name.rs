//! Whether a file's name, of the kind that `pomprove` gives, is that of the number in it.

use std::path::Path;

use pomcert_format::Certificate;
use rug::Integer;
use rug::integer::Order;

/// What to say if the name is that of another number.
pub(crate) fn remark(path: &Path, certificate: &Certificate) -> Option<String> {
    let (spelling, index) = spelling(path.file_name()?.to_str()?)?;
    // A term has at least as many bits as its index, so no name can ask for much work.
    let differs = index > certificate.n.bits() + 64
        || pomverify::evaluate(&spelling).ok()?
            != Integer::from_digits(certificate.n.as_be_bytes(), Order::Msf);
    differs.then(|| format!("the file is named after {spelling}, which is not this number"))
}

/// The number that a name such as `J1129.cbor` or `riesel3_827-copy.cbor` starts with, and its index.
fn spelling(name: &str) -> Option<(String, u64)> {
    let (family, mut rest) = name.split_at(name.find(|c: char| !c.is_ascii_alphabetic())?);
    let mut arguments = Vec::new();
    loop {
        let sign = usize::from(family == "cm" && rest.starts_with('-'));
        let digits = rest[sign..].bytes().take_while(u8::is_ascii_digit).count();
        if digits == 0 {
            break;
        }
        arguments.push(&rest[..sign + digits]);
        rest = &rest[sign + digits..];
        match rest.strip_prefix('_') {
            Some(more) => rest = more,
            None if rest.starts_with(char::is_alphabetic) => return None,
            None => break,
        }
    }
    let (spelling, index) = match (family.to_ascii_lowercase().as_str(), &arguments[..]) {
        ("j" | "f" | "m" | "r", [k, ..]) => (format!("{family}({k})"), *k),
        ("n", [n, ..]) => (n.to_string(), "0"),
        ("riesel", [h, n, ..]) => (format!("{h}*2^{n}-1"), *n),
        ("kummer", [m, n, ..]) => (format!("kummer({m},{n})"), *n),
        ("cm", [d, a, b, k, ..]) => (format!("cm({d},{a},{b},{k})"), *k),
        _ => return None,
    };
    Some((spelling, index.parse().unwrap_or(u64::MAX)))
}
