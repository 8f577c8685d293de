// The checker's arithmetic and formulas, against BigInt's own operators and SPEC.md's limits.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import test from "node:test";
import { script } from "./scripts.js";

const names = "bits, sqrt, Ring, parse, expectedValue, readCertificate, isSmallPrime, Montgomery, fullCheck";
const checker = new Function("onmessage", `${script("checker")}; return { ${names} };`)();
const { bits, sqrt, Ring, parse, expectedValue, readCertificate, isSmallPrime, Montgomery, fullCheck } = checker;

let drawn = 0;
function random(size) {
  const hex = createHash("shake128", { outputLength: (size + 7) >> 3 }).update(String(drawn++)).digest("hex");
  return BigInt.asUintN(size, BigInt("0x" + hex)) | (1n << BigInt(size - 1));
}

function gcd(a, b) {
  while (b) [a, b] = [b, a % b];
  return a;
}

test("bit lengths and square roots", () => {
  const values = [...Array(300).keys()].map(BigInt);
  for (const size of [31, 64, 65, 1000, 20001]) values.push(random(size), random(size) ** 2n, random(size) ** 2n - 1n, 1n << BigInt(size));
  for (const v of values) {
    assert.equal(bits(v), v ? v.toString(2).length : 0);
    assert.ok(sqrt(v) ** 2n <= v && v < (sqrt(v) + 1n) ** 2n);
  }
});

test("just the units have an inverse", () => {
  for (const size of [3, 64, 255, 256, 257, 700, 3000, 12000]) {
    for (let i = 0; i < 20; i++) {
      const shared = i % 2 ? 1n : random(1 + (i * size) / 40 | 0);
      const n = random(size) * shared;
      for (const v of [0n, 1n, n - 1n, random(size) * shared, random(1 + (size >> 1)) * shared, n >> 1n, -random(size)]) {
        const inverse = new Ring(n).inverse(v);
        assert.equal(inverse !== null, gcd(n, ((v % n) + n) % n) === 1n);
        if (inverse !== null) assert.equal((inverse * v - 1n) % n, 0n);
      }
    }
  }
});

test("the fold is the remainder", () => {
  for (const c of [1n, 3n, random(200), (1n << 255n) - 1n]) {
    for (const t of [1n, -1n, random(2000), -random(2000)]) {
      const n = (c << 4000n) + t;
      const ring = new Ring(n);
      assert.ok(ring.folds);
      for (const v of [0n, n, -n, n - 1n, n * n, -n * n - 1n, 64n * random(8000), -random(8000)]) assert.equal(ring.reduce(v), ((v % n) + n) % n);
    }
  }
});

test("small primes are told from composites", () => {
  for (let v = 0; v < 3000; v++) {
    assert.equal(isSmallPrime(BigInt(v)), v > 1 && [...Array(v).keys()].slice(2).every((d) => v % d), String(v));
  }
  assert.ok(isSmallPrime(2n ** 64n - 59n));
  assert.ok(!isSmallPrime(149491n * 747451n * 34233211n)); // a strong pseudoprime to the bases up to 31
});

test("just the primes below 24 have a Pomerance proof", () => {
  const proved = new Set();
  for (let n = 0n; n < 24n; n++) {
    for (let i = 0n; i < 7n * n * n; i++) {
      const proof = { a: i % n, x: (i / n) % n, r: i / n / n, waypoints: [] };
      try {
        fullCheck(new Montgomery(n, proof), proof).run();
        proved.add(Number(n));
      } catch (error) {
        assert.equal(error.verdict, "invalid");
      }
    }
  }
  assert.deepEqual([...proved], [5, 7, 11, 13, 17, 19, 23]);
});

test("formulas have their values", () => {
  const values = { "0^0": 1, "-2^2+1": -3, "(-2)^3": -8, "9-3-2": 4, "1+2*3^2": 19, "0xff*0x10+0x0": 4080, "2^(2^3-(-1))": 512 };
  Object.assign(values, { "U(1,-1,10)": 55, "V(1,-1,10)": 123, "U(1,1,0)": 0, "V(5,7,0)": 2, "(-1)^4294967295": -1 });
  for (const [text, value] of Object.entries(values)) assert.equal(parse(text)(), BigInt(value), text);
  assert.equal(parse(Array(2048).fill(1).join("+"))(), 2048n);
});

test("formulas keep to the grammar, and each limit is exact", () => {
  const { refused, limits } = JSON.parse(readFileSync(new URL("../../fixtures/formulas.json", import.meta.url), "utf8"));
  for (const [within] of limits) parse(within);
  for (const text of [...refused, ...limits.map(([, beyond]) => beyond)]) assert.throws(() => parse(text), { rule: "E9" }, text);
});

test("the expected number has its usual spellings", () => {
  // The catalog's index has J(7) = 487, and PARI/GP gives F(3).
  const values = { "J(7)": 487, j7: 487, J_7: 487, "F(3)": 1069, M7: 127, "M(7)": 127, " 2 ** 7 - 1\n": 127, "1 009": 1009 };
  for (const [text, value] of Object.entries(values)) assert.equal(expectedValue(text), BigInt(value), text);
  for (const text of ["5!+1", "1,009", "J(", "constructor", "2^2^2", "3.2^7-1"]) assert.throws(() => expectedValue(text), { verdict: "error" }, text);
});

const M7 = new Uint8Array(readFileSync(new URL("../../fixtures/valid/M7.cbor", import.meta.url)));

test("every flipped bit and every cut is malformed", async () => {
  for (let i = 0; i < 8 * M7.length; i++) {
    await assert.rejects(readCertificate(M7.with(i >> 3, M7[i >> 3] ^ (1 << (i & 7)))), { verdict: "malformed" });
  }
  for (let length = 0; length < M7.length; length++) await assert.rejects(readCertificate(M7.slice(0, length)), { rule: length < 12 ? "E1" : "E3" });
});

test("a BigInt that is too short is named before any work", async (t) => {
  t.mock.method(BigInt, "asUintN", () => assert.fail(new RangeError()));
  await assert.rejects(readCertificate(M7), { verdict: "error", message: /BigInt is too short/ });
});
