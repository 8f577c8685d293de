lucasU = ((P, Q, k) -> ([P, -Q; 1, 0]^k)[2, 1]);
lucasV = ((P, Q, k) -> trace([P, -Q; 1, 0]^k));
require = ((holds, rule) -> if(!holds, print("invalid: rule ", rule); quit(1)));

q = sqrtint(n);
require(formula(lucasU, lucasV) == n, "C1");
require(n % 2 == 1 && n >= 5, "P1a");
require(vecmax(concat([a, x0], waypoints)) < n, "P1b");
require(gcd(a^2 - 4, n) == 1, "P1c");
require(r <= logint(n, 2) + 2, "P2b");
require(2^r > q + 1 + sqrtint(4*q), "P2a");

[segments, i] = [#waypoints + 1, 1];
[X, Z] = Mod([x0, 1], n);
for(done = 1, r,
  if(done == r, require(gcd(lift(Z), n) == 1, "P3b"));
  my(XX = X^2, ZZ = Z^2, XZ = X*Z);
  [X, Z] = [(XX - ZZ)^2, 4*XZ*(XX + a*XZ + ZZ)];
  if(i < segments && done == i*r \ segments,
    require(gcd(lift(Z), n) == 1 && X == waypoints[i]*Z, "P3a");
    i++));
require(Z == 0, "P3c");
print("prime: ", name, logint(n, 10) + 1, " digits, of which the last are ", n % 10^20);
quit(0),

failure, print("error: ", failure); quit(2))}
