include "global_cardinality.mzn";

predicate bimodal_inverse_in_range(array [int] of var int: xs, array [int] of var int: ys) =
  forall (i in index_set(xs), j in index_set(ys)) (xs[i] = j <-> ys[j] = i);

% Implied: a position of `ys` that must point into `xs` is pointed at exactly once.
predicate bimodal_hit_once(array [int] of var int: xs, array [int] of var int: ys) =
  let { array [int] of int: hit = [j | j in index_set(ys) where dom(ys[j]) subset index_set(xs)] }
  in global_cardinality(xs, hit, [1 | j in hit]);

% MiniZinc 2.6 refuses an empty array.
predicate fzn_inverse_in_range(array [int] of var int: xs, array [int] of var int: ys) =
  if length(xs) = 0 \/ length(ys) = 0 then
    true
  else
    bimodal_inverse_in_range(xs, ys) /\ bimodal_hit_once(xs, ys) /\ bimodal_hit_once(ys, xs)
  endif;
