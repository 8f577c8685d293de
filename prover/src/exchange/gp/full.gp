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
