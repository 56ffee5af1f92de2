% The model of examples/sudoku.ccfl, for SWI-Prolog. Distinct and Order are its two choices of strength.
:- use_module(library(clpfd)).

puzzle([[8,_,_, _,_,_, _,_,_], [_,_,3, 6,_,_, _,_,_], [_,7,_, _,9,_, 2,_,_],
        [_,5,_, _,_,7, _,_,_], [_,_,_, _,4,5, 7,_,_], [_,_,_, 1,_,_, _,3,_],
        [_,_,1, _,_,_, _,6,8], [_,_,8, 5,_,_, _,1,_], [_,9,_, _,_,_, 4,_,_]]).

box(Squares, Number, Box) :-
    numlist(0, 8, Places), maplist(square_of_box(Squares, Number), Places, Box).

square_of_box(Squares, Number, Place, Square) :-
    At is Number // 3 * 27 + Number mod 3 * 3 + Place // 3 * 9 + Place mod 3, nth0(At, Squares, Square).

answer(Distinct, Order, Rows) :-
    puzzle(Rows), append(Rows, Squares), Squares ins 1..9,
    transpose(Rows, Columns), numlist(0, 8, Numbers), maplist(box(Squares), Numbers, Boxes),
    append([Rows, Columns, Boxes], Groups), maplist(Distinct, Groups),
    labeling([Order], Squares).
