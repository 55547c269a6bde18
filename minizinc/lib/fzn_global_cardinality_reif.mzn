% MiniZinc's own adds up the counts, which is wrong if the cover repeats a value.
predicate fzn_global_cardinality_reif(
  array [int] of var int: xs, array [int] of int: cover, array [int] of var int: count, var bool: b
) =
  bimodal_iff(b, forall (k in index_set(cover)) (count[k] = sum (x in xs) (x = cover[k])));
