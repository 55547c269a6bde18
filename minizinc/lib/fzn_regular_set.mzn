% MiniZinc 2.6 refuses an empty array.
predicate fzn_regular_set(
  array [int] of var int: xs,
  int: Q,
  set of int: S,
  array [int, int] of int: d,
  int: q0,
  set of int: F
) =
  let {
    array [int] of var int: word = array1d(xs);
    array [0..length(xs)] of var 1..Q: state;
  } in
  state[0] = q0 /\ state[length(xs)] in F /\
  forall (k in index_set(word)) (word[k] in S /\ state[k] = d[state[k - 1], word[k]]);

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
