% Debian 12's own library for Gecode fails on globals.mzn, so the benchmark brings these three.
predicate all_different_int(array [int] of var int: terms);

predicate fzn_all_different_int(array [int] of var int: terms) =
  all_different_int(terms) :: domain;
