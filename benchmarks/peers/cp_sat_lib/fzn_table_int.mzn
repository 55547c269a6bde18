predicate fzn_table_int(array [int] of var int: terms, array [int, int] of int: tuples) =
  sat_table(terms, array1d(tuples));
