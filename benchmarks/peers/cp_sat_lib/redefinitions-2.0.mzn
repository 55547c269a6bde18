% MiniZinc 2.6 miscompiles a `bool_clause_reif` that has no body. So it gets one, which calls a
% native overload of the same name.
predicate bool_clause_reif(array [int] of var bool: xs, array [int] of var bool: ys, var int: b);
predicate bool_clause_reif(array [int] of var bool: xs, array [int] of var bool: ys, var bool: b) =
  bool_clause_reif(xs, ys, bool2int(b));

predicate array_int_maximum(var int: m, array [int] of var int: xs);
predicate array_int_minimum(var int: m, array [int] of var int: xs);

predicate array_float_maximum(var float: m, array [int] of var float: xs);
predicate array_float_minimum(var float: m, array [int] of var float: xs);
