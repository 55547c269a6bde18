include "bimodal_natives.mzn";

% MiniZinc 2.6 refuses an empty array.
predicate fzn_regular_set(
  array [int] of var int: xs,
  int: Q,
  set of int: S,
  array [int, int] of int: d,
  int: q0,
  set of int: F
) =
  bimodal_regular(
    array1d(xs),
    [[p, s, d[p, s]][column] | p in 1..Q, s in S where d[p, s] > 0, column in 1..3],
    q0,
    [q | q in F]
  );

% The deprecated name, which MiniZinc declares and expects to be defined here.
predicate fzn_regular(
  array [int] of var int: xs,
  int: Q,
  set of int: S,
  array [int, int] of int: d,
  int: q0,
  set of int: F
) =
  fzn_regular_set(xs, Q, S, d, q0, F);
