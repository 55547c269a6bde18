predicate gecode_table_int(array [int] of var int: terms, array [int] of int: entries);

predicate fzn_table_int(array [int] of var int: terms, array [int, int] of int: tuples) =
  gecode_table_int(terms, [entry | entry in tuples]);
