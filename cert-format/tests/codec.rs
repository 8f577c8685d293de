//! Seeded properties of the codec, its limits, and the naming of damage.

use std::io::{self, Read};

use pomcert_format::limits::MAX_BITS;
use pomcert_format::{Berrizbeitia, Certificate, Error, Kummer, Nat, Periods, Pomerance, Proof};
use sha2::{Digest, Sha256};

const START: &[u8] = b"\xd9\xd9\xf7\x84\x67pomcert\x01";

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }

    /// Near a point where a head grows.
    fn uint(&mut self) -> u64 {
        [24, 1 << 8, 1 << 16, 1 << 32, u64::MAX][self.below(5)] - self.below(2) as u64
    }

    fn nat(&mut self) -> Nat {
        let length = [0, 1, 2, 23, 24, 255, 256][self.below(7)];
        Nat::from_be_bytes(
            &(0..length)
                .map(|_| self.below(256) as u8)
                .collect::<Vec<_>>(),
        )
    }

    fn nats<const N: usize>(&mut self) -> [Nat; N] {
        std::array::from_fn(|_| self.nat())
    }

    fn text(&mut self) -> String {
        (0..self.below(4))
            .map(|_| ['a', 'Z', 'é', '\0', '𝔽'][self.below(5)])
            .collect()
    }

    fn certificate(&mut self) -> Certificate {
        let ([a, x], r) = (self.nats(), self.uint());
        let d = r % (1 << 17);
        let proof = match self.below(5) {
            0 => Proof::Trivial,
            1 => Proof::Kummer(Kummer {
                s: a,
                h: x,
                v: self.nats(),
                r,
            }),
            2 => Proof::Berrizbeitia(Berrizbeitia { d, alpha: a }),
            3 => {
                let (criterion, a4, a6) = (2 + r % 2, a, x);
                let [t, a, m] = [self.nats(), self.nats(), self.nats()];
                Proof::Periods(Periods {
                    criterion,
                    d,
                    a4,
                    a6,
                    t,
                    a,
                    m,
                })
            }
            _ => {
                let waypoints = (0..self.below(3)).map(|_| self.nat()).collect();
                Proof::Pomerance(Pomerance { a, x, r, waypoints })
            }
        };
        let n = match proof {
            Proof::Periods(_) | Proof::Berrizbeitia(_) => self.uint().into(),
            _ => self.nat(),
        };
        let mut certificate = Certificate::new(n, proof);
        certificate.formula = (self.below(2) == 0).then(|| format!("V(1,2,3)*{r}"));
        certificate.notes = (0..self.below(4))
            .map(|_| (self.text(), self.text()))
            .collect();
        certificate
    }
}

fn trivial(n: &[u8]) -> Certificate {
    Certificate::new(Nat::from_be_bytes(n), Proof::Trivial)
}

#[test]
fn certificates_round_trip() {
    let mut random = Random(1);
    for _ in 0..3000 {
        let certificate = random.certificate();
        assert_eq!(
            Certificate::read(&certificate.encode().unwrap()[..]),
            Ok(certificate)
        );
    }
}

#[test]
fn whatever_decodes_is_the_one_encoding() {
    let (mut random, mut decoded) = (Random(2), 0);
    for _ in 0..40_000 {
        let bytes = random.certificate().encode().unwrap();
        let mut body = bytes[START.len()..bytes.len() - 34].to_vec();
        for _ in 0..=random.below(2) {
            let (at, byte) = (random.below(body.len()), random.below(256) as u8);
            match random.below(4) {
                0 => body[at] = byte,
                1 => body.insert(at, byte),
                2 => drop(body.remove(at)),
                // If this is a short head, the same head in two bytes.
                _ => drop(body.splice(at..=at, [body[at] & 0xe0 | 24, body[at] & 31])),
            }
        }
        let mutant = [START, &body, b"\x58\x20", &Sha256::digest(&body)].concat();
        if let Ok(certificate) = Certificate::decode(&mutant) {
            assert_eq!(certificate.encode().unwrap(), mutant);
            decoded += 1;
        }
    }
    assert!(
        (1000..39_000).contains(&decoded),
        "{decoded} mutants decoded"
    );
}

#[test]
fn the_largest_integer_encodes_and_one_more_bit_does_not() {
    let mut n = vec![0xff; MAX_BITS as usize / 8];
    assert_eq!(trivial(&n).n.bits(), MAX_BITS);
    assert_eq!(
        Certificate::read(&trivial(&n).encode().unwrap()[..]),
        Ok(trivial(&n))
    );
    n.insert(0, 1);
    assert!(matches!(
        trivial(&n).encode(),
        Err(Error::Limit { max: MAX_BITS, .. })
    ));
}

#[test]
fn an_endless_input_is_refused_at_its_first_fault() {
    let endless = |start: &[u8]| Certificate::read(start.chain(io::repeat(0x80))).unwrap_err();
    assert_eq!(endless(b""), Error::NotACertificate);
    assert_eq!(endless(&trivial(&[2]).encode().unwrap()), Error::Trailing);
    for head in [0x5a, 0x7a, 0x9a, 0xba] {
        assert!(matches!(
            endless(&[START, &[head]].concat()),
            Error::Limit { .. }
        ));
    }
}

#[test]
fn text_mode_damage_is_named() {
    let bytes = trivial(b"\x01\n\x02\r\n\x03").encode().unwrap();
    let at = bytes.windows(2).position(|pair| pair == b"\r\n").unwrap();
    let latin1: String = bytes.iter().map(|&byte| char::from(byte)).collect();
    let wide = "\u{feff}".encode_utf16().chain(latin1.encode_utf16());
    let to_crlf = |&byte: &u8| {
        if byte == b'\n' {
            b"\r\n".to_vec()
        } else {
            vec![byte]
        }
    };
    for (spoiled, how) in [
        (bytes.iter().flat_map(to_crlf).collect(), "LF became CR LF"),
        ([&bytes[..at], &bytes[at + 1..]].concat(), "CR LF became LF"),
        ([&bytes[..], b"\r\n"].concat(), "a line end was added"),
        (
            bytes.iter().map(|byte| byte & 0x7f).collect(),
            "as characters",
        ),
        (
            String::from_utf8_lossy(&bytes).as_bytes().to_vec(),
            "as characters",
        ),
        (wide.flat_map(u16::to_le_bytes).collect(), "as characters"),
        (latin1.clone().into_bytes(), "as characters"),
    ] {
        let error = Certificate::decode(&spoiled).unwrap_err();
        assert!(
            matches!(error, Error::TextMode(said) if said.contains(how)),
            "{how}: {error}"
        );
    }
}

#[test]
fn text_files_are_named() {
    let utf16: Vec<u8> = "\u{feff}5,1,3\r\n"
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();
    for text in [
        &b"5,1,3\n"[..],
        b"{\"format\": \"pomcert\"}",
        "\u{feff}2×3".as_bytes(),
        &utf16,
    ] {
        assert_eq!(Certificate::decode(text), Err(Error::TextFile));
    }
    assert_eq!(Certificate::decode(&[0; 64]), Err(Error::NotACertificate));
}
