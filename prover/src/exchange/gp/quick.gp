\\ SHA-256, which PARI lacks. A hash in progress is [8 words, the bytes left over, the count of all bytes].
constants = [sqrtnint(p << 96, 3) % 2^32 | p <- primes(64)];
turn = ((w, i) -> (w >> i) + (w << (32 - i)));
turns = ((w, i, j) -> bitxor(turn(w, i), turn(w, j)));
compress = ((state, bytes) ->
  my(w = vector(64), [A, B, C, D, E, F, G, H] = state, t);
  for(i = 1, 64,
    w[i] = if(i <= 16, fromdigits(bytes[4*i - 3 .. 4*i], 256),
      w[i-16] + bitxor(turns(w[i-15], 7, 18), w[i-15] >> 3) + w[i-7] + bitxor(turns(w[i-2], 17, 19), w[i-2] >> 10)) % 2^32;
    t = H + bitxor(turns(E, 6, 11), turn(E, 25)) + bitxor(bitand(E, F), bitnegimply(G, E)) + constants[i] + w[i];
    [A, B, C, D, E, F, G, H] = [(t + bitxor(turns(A, 2, 13), turn(A, 22)) + bitor(bitand(A, B), bitand(C, bitor(A, B)))) % 2^32,
      A, B, C, (D + t) % 2^32, E, F, G]);
  (state + [A, B, C, D, E, F, G, H]) % 2^32);
absorb = ((hash, bytes) ->
  my(state = hash[1], all = concat(hash[2], bytes), blocks = #all \ 64);
  for(i = 1, blocks, state = compress(state, all[64*i - 63 .. 64*i]));
  [state, all[64*blocks + 1 .. #all], hash[3] + #bytes]);
eight = (v -> digits(2^64 + v, 256)[2..9]);
digest = (hash -> fromdigits(absorb(hash, concat([[128], vector((55 - hash[3]) % 64), eight(8*hash[3])]))[1], 2^32));
extend = ((hash, values) -> foreach(values, v, my(b = digits(v, 256)); hash = absorb(hash, concat(eight(#b), b))); hash);

hash = absorb([[sqrtint(p << 64) % 2^32 | p <- primes(8)], [], 0], Vec(Vecsmall("pomhint 1")));
hash = extend(hash, [n, a, x0, r]);
require(digest(hash) == proof, "H1");
d = #midpoints;
require(r >= 128*d + 2^d + 1, "H2");
L = (r - 1 - 128*d) >> d;
tail = r - (L << d);
cubic = (t -> Mod(t, n) * (Mod(t, n) * (t + a) + 1));
twist = cubic(x0);
foreach(concat([Q], midpoints), R,
  require(vecmax(R) < n, "H3a");
  require(twist * R[2]^2 == cubic(R[1]), "H3b"));

unit = (v -> gcd(lift(v), n) == 1);
doubled = ((R, count) ->
  for(i = 1, count, my(XX = R[1]^2, ZZ = R[2]^2, XZ = R[1]*R[2]); R = [(XX - ZZ)^2, 4*XZ*(XX + a*XZ + ZZ)]);
  R);
combine = ((k, R, S) ->
  my(first = Mod([1, 0], n), second = [R[1], Mod(1, n)], x1, y1, slope, x3);
  foreach(binary(k), bit,
    my(f = (first[1] - first[2]) * (second[1] + second[2]), g = (first[1] + first[2]) * (second[1] - second[2]));
    my(both = [(f + g)^2, R[1] * (f - g)^2]);
    [first, second] = if(bit, [both, doubled(second, 1)], [doubled(first, 1), both]));
  require(unit(first[2] * second[2] * twist * R[2] * (first[1] - S[1]*first[2])), "H5");
  x1 = first[1] / first[2];
  y1 = ((x1*R[1] + 1) * (x1 + R[1] + 2*a) - 2*a - (x1 - R[1])^2 * second[1] / second[2]) / (2 * twist * R[2]);
  slope = (y1 - S[2]) / (x1 - S[1]);
  x3 = twist * slope^2 - a - x1 - S[1];
  [x3, slope * (S[1] - x3) - S[2]]);

last = doubled(Mod([Q[1], 1], n), tail - 1);
require(unit(last[2]), "H4a");
require(doubled(last, 1)[2] == 0, "H4b");
[left, right] = [Mod([x0, 1], n), Mod(Q, n)];
hash = extend(hash, concat([d], Q));
foreach(midpoints, M,
  hash = extend(hash, M);
  my(c = 2^128 + (digest(hash) >> 128));
  [left, right] = [combine(c, left, Mod(M, n)), combine(c, Mod(M, n), right)]);
last = doubled([left[1], Mod(1, n)], L);
require(last[1] == right[1] * last[2], "H6");
