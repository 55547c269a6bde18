predicate bimodal_undone_by(array [int] of var opt int: f, array [int] of var opt int: g) =
  forall (i in index_set(f)) (
    absent(f[i]) \/ exists (j in index_set(g)) (f[i] = j /\ g[j] = i)
  );

% MiniZinc 2.6 lets no element of `f` be absent.
predicate fzn_inverse_opt(array [int] of var opt int: f, array [int] of var opt int: invf) =
  bimodal_undone_by(f, invf) /\ bimodal_undone_by(invf, f) /\
  forall (i in index_set(f), j in index_set(invf)) (f[i] = j <-> invf[j] = i);
