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
