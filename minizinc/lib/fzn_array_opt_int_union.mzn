% For an array of one term, MiniZinc 2.6 allows sets that it should not.
predicate fzn_array_opt_int_union(array [int] of var opt int: x, var set of int: y) =
  forall (term in x) (absent(term) \/ deopt(term) in y) /\
  forall (value in ub(y)) (value in y <-> exists (term in x) (occurs(term) /\ deopt(term) = value));
