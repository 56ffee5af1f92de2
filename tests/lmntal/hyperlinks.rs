//! Hyperlinks.

use gmachine::lmntal::{Name, Options, Program};

use crate::{assert_results, assert_results_in_any_order, result};

#[test]
fn a_head_tells_hyperlinks_apart_by_identity() {
    assert_results_in_any_order(&[
        ("a(!H), b(!K), b(!H). a(!X), b(!X) :- same.", "same. b(!H0)."),
        ("a(!H), b(!H). a(!X), b(!Y) :- either.", "either."),
        ("a(1), b(1), a(k), b(k). a($x), b($x) :- wrong.", "a(1). a(k). b(1). b(k)."),
        ("a(!H, !K). a(!X, !Y) :- X \\= Y | apart.", "apart."),
        ("{a(!H)}, {{b(!H)}}. {a($x)}, {{b($x)}} :- same.", "same."),
        ("a(!H), a(3). a(X) :- hlink(X) | end.", "a(3). end."),
        ("a(f(!H)), b(f(!K)), b(f(!H)). a(X), b(Y) :- X = Y | equal.", "equal. b(f(!H0))."),
        ("a(!H). a(X) :- unary(X) | b(X, X). b(!X, !X) :- copied.", "copied."),
    ]);
}

#[test]
fn a_body_makes_fresh_hyperlinks() {
    assert_results(&[
        ("go, go. go :- a(!H, !H).", "a(!H0,!H0). a(!H1,!H1)."),
        ("go(k). go(A) :- new($x, A), new($y) | a($x, $y).", "a(!H0:k,!H1)."),
        ("go. go :- a(!H, !H:5, !K:'Red').", "a(!H0:5,!H0:5,!H1:'Red')."),
        ("a(!H:1), a(!K:2). a(!X:2) :- two. a($x) :- hlink($x, 1) | one.", "two. one."),
        // The second may be made in the place of the first, but `uniq` has not seen it.
        ("go, go. v($x) :- uniq($x) | seen. go :- v(!H).", "seen. seen."),
    ]);
}

#[test]
fn a_fusion_makes_matches_anywhere() {
    assert_results_in_any_order(&[
        ("{a(!H), b(!K), (a(!X), b(!X) :- met)}, e(!H, !K). e(!X, !Y) :- !X >< !Y.", "{met}."),
        (
            "a(f(g(!H))), b(f(g(!K))), e(!H, !K). a(X), b(Y) :- X = Y | met. e(X, Y) :- X >< Y.",
            "met.",
        ),
        ("a(!K:2), a(!K), e(!H:1, !K). a(!X:1) :- one. e(X, Y) :- X >< Y.", "one. one."),
        ("a(!H), !H >< !H, !K >< 1.", "a(!H0). '><'(!H1,1)."),
    ]);
}

#[test]
fn a_count_is_tested_again_when_it_changes() {
    assert_results_in_any_order(&[
        ("last(!H), {x(!H), x(!H), (x(!X) :- )}. last($x) :- num($x) =:= 1 | ok.", "ok. {}."),
        (
            "a(!H), b(!H). a(!X) :- num(!X, N), N > 2 | n(N). b(!X) :- c(!X), c(!X).",
            "n(3). c(!H0). c(!H0).",
        ),
        ("a(!H), {b(f(!H))}. a(!X) :- num(!X) < 2 | ok. {$p[]} :- .", "ok."),
    ]);
}

#[test]
fn ends_are_printed_so_that_they_read_back() {
    for text in ["!H = !K.", "a(X), {X = !H:'-1'}.", "a((!H) : 1, !H:2.5, !K:\"s\")."] {
        let printed = result(text);
        assert_eq!(result(&printed), printed, "{text}");
    }
    assert_eq!(result("a((!H) : 1)."), "a((!H0) : 1).");
}

#[test]
fn the_library_shows_an_end_and_its_attribute() {
    let run = Program::parse("a(!H:5, !H, !K).").unwrap().start(&Options::default()).unwrap();
    let a = run.process().atoms().find(|atom| atom.symbol() == Some("a")).unwrap();
    let [h, same, other] = [0, 1, 2].map(|port| a.link(port).unwrap().0);
    assert!(matches!(h.name(), Name::Hyperlink(_)));
    assert!(h.name() == same.name() && h.name() != other.name());
    assert_eq!((same.attribute(), other.attribute()), (Some(Name::Int(5)), None));
}
