% The model of all-queens.ccfl, for SWI-Prolog. Distinct and Order are its two choices of strength.
:- use_module(library(clpfd)).

apart(_, _, []).
apart(Q, D, [R|Rs]) :- Q #\= R + D, Q #\= R - D, E is D + 1, apart(Q, E, Rs).

safe([]).
safe([Q|Qs]) :- apart(Q, 1, Qs), safe(Qs).

answer(Distinct, Order, Total) :-
    length(Qs, 10), Qs ins 1..10, call(Distinct, Qs), safe(Qs),
    aggregate_all(count, labeling([Order], Qs), Total).
