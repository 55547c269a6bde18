include "nosets.mzn";

% What cp_sat_flatzinc.py posts as CP-SAT's own constraints. Nodes and places count from `first`.
predicate sat_all_different(array [int] of var int: terms);
predicate sat_circuit(array [int] of var int: next, int: first, bool: may_skip);
predicate sat_inverse(array [int] of var int: xs, int: first_x, array [int] of var int: ys, int: first_y);
predicate sat_table(array [int] of var int: terms, array [int] of int: entries);
predicate sat_automaton(array [int] of var int: word, int: symbols, array [int] of int: next,
                        int: start, set of int: accepting);
predicate sat_no_overlap(array [int] of var int: starts, array [int] of var int: sizes);
predicate sat_no_overlap_2d(array [int] of var int: xs, array [int] of var int: widths,
                            array [int] of var int: ys, array [int] of var int: heights);
predicate sat_cumulative(array [int] of var int: starts, array [int] of var int: sizes,
                         array [int] of var int: demands, var int: capacity);
